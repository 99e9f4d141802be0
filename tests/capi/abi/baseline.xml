<abi-corpus version='2.1'>
  <elf-variable-symbols>
    <elf-symbol name='abi_bmoll_abi_version' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_add_constraints' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_add_coupling_constraints' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_add_follower' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_add_linear_constraints' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_add_linear_coupling_constraints' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_add_objective' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_add_variables' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_check' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_describe' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_evaluate' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_fail' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_find_fn' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_get_option' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_integer_parameter' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_list_options' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_load' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_load_model' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_load_model_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_load_plugin' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_objectives' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_parameter' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_parse_number' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_plugin_abi' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_plugin_define' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_problem_copy' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_problem_error' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_problem_free' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_problem_new' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_progress_x' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_project' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_read_study' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_respond' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_result_array' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_result_count' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_result_error' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_result_free' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_result_new' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_result_number' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_result_shape' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_result_status' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_result_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_score' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_bounds' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_constraint_values' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_coupling_jacobian' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_coupling_values' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_data' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_flags' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_hessian' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_hessian_product' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_jacobian' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_log' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_lower_gradients' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_mixed_hessian' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_mixed_product' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_name' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_objective_values' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_option' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_parameter' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_parameter_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_prepare' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_progress' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_projection' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_sparse_data' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_start' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_upper_constraint_hessian' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_upper_degree' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_upper_gradients' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_user_data' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_set_workspace' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_solve' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_bmoll_version' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-variable-symbols>
  <abi-instr address-size='64' path='abi.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <type-decl name='double' size-in-bits='64' id='a0eb0f08'/>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <type-decl name='long int' size-in-bits='64' id='95e97e5f'/>
    <typedef-decl name='__int32_t' type-id='95e97e5e' id='33f57a65'/>
    <typedef-decl name='__int64_t' type-id='95e97e5f' id='0c9942d2'/>
    <typedef-decl name='__uint64_t' type-id='f0981eeb' id='8910171f'/>
    <typedef-decl name='bmoll_any_fn' type-id='953b12f8' id='44b790b8'/>
    <typedef-decl name='bmoll_create_fn' type-id='5ad9edb6' id='3641a378'/>
    <typedef-decl name='bmoll_destroy_fn' type-id='b7f9d8e6' id='c217cc90'/>
    <typedef-decl name='bmoll_find_fn' type-id='2356c796' id='9684102d'/>
    <typedef-decl name='bmoll_gradients_fn' type-id='097cf329' id='b794d431'/>
    <typedef-decl name='bmoll_hessian_fn' type-id='86549a0c' id='81b0eef7'/>
    <typedef-decl name='bmoll_log_fn' type-id='f30b7aa7' id='de878ec8'/>
    <typedef-decl name='bmoll_prepare_fn' type-id='f14ccd94' id='79a1e96b'/>
    <typedef-decl name='bmoll_problem' type-id='751f39fd' id='bb8f8762'/>
    <typedef-decl name='bmoll_product_fn' type-id='99bb69c6' id='a0778f0f'/>
    <typedef-decl name='bmoll_progress_fn' type-id='4d4f47c4' id='41596859'/>
    <typedef-decl name='bmoll_result' type-id='6bdddfdf' id='7ae4e94a'/>
    <typedef-decl name='bmoll_values_fn' type-id='e884be48' id='693bd726'/>
    <typedef-decl name='int32_t' type-id='33f57a65' id='3ff5601b'/>
    <typedef-decl name='int64_t' type-id='0c9942d2' id='9da381c4'/>
    <typedef-decl name='uint64_t' type-id='8910171f' id='9c313c2d'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eeb'/>
    <pointer-type-def type-id='bb8f8762' size-in-bits='64' id='ac0db1bd'/>
    <pointer-type-def type-id='cf12a030' size-in-bits='64' id='0132c7c2'/>
    <pointer-type-def type-id='9b8e5c5f' size-in-bits='64' id='c7ccf4a3'/>
    <pointer-type-def type-id='7ae4e94a' size-in-bits='64' id='d7926727'/>
    <pointer-type-def type-id='ea4c92b6' size-in-bits='64' id='f1b45cd0'/>
    <qualified-type-def type-id='bb8f8762' const='yes' id='5b530f32'/>
    <pointer-type-def type-id='5b530f32' size-in-bits='64' id='dbc0c2c8'/>
    <qualified-type-def type-id='7ae4e94a' const='yes' id='c1c1a1ba'/>
    <pointer-type-def type-id='c1c1a1ba' size-in-bits='64' id='93d155b0'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <pointer-type-def type-id='403dbc71' size-in-bits='64' id='e5f872ed'/>
    <pointer-type-def type-id='873b9852' size-in-bits='64' id='c932c674'/>
    <pointer-type-def type-id='4f2c05f0' size-in-bits='64' id='e1110162'/>
    <pointer-type-def type-id='10c40e12' size-in-bits='64' id='96ef03e4'/>
    <pointer-type-def type-id='193d3c58' size-in-bits='64' id='20a991fa'/>
    <qualified-type-def type-id='a0eb0f08' const='yes' id='c80c3491'/>
    <pointer-type-def type-id='c80c3491' size-in-bits='64' id='a6370261'/>
    <qualified-type-def type-id='9da381c4' const='yes' id='f07b7694'/>
    <pointer-type-def type-id='f07b7694' size-in-bits='64' id='505bed1a'/>
    <pointer-type-def type-id='c8eb70a1' size-in-bits='64' id='4ad2d2bd'/>
    <pointer-type-def type-id='a0eb0f08' size-in-bits='64' id='7408d286'/>
    <pointer-type-def type-id='9da381c4' size-in-bits='64' id='cb785ebf'/>
    <pointer-type-def type-id='573d0abc' size-in-bits='64' id='2356c796'/>
    <pointer-type-def type-id='276427e1' size-in-bits='64' id='1db260e5'/>
    <pointer-type-def type-id='2bad2e29' size-in-bits='64' id='8e514f85'/>
    <pointer-type-def type-id='00303edd' size-in-bits='64' id='a4db5229'/>
    <pointer-type-def type-id='ad8f3ea2' size-in-bits='64' id='3aa67edc'/>
    <pointer-type-def type-id='df831372' size-in-bits='64' id='7dc5b82c'/>
    <pointer-type-def type-id='ba1eba17' size-in-bits='64' id='8f205b03'/>
    <pointer-type-def type-id='704841cd' size-in-bits='64' id='d41368d9'/>
    <pointer-type-def type-id='45b86707' size-in-bits='64' id='06feddc3'/>
    <pointer-type-def type-id='8ac14eea' size-in-bits='64' id='dd57ed0c'/>
    <pointer-type-def type-id='94507780' size-in-bits='64' id='c8aecc62'/>
    <pointer-type-def type-id='78610320' size-in-bits='64' id='c7d5a892'/>
    <pointer-type-def type-id='1ea320f0' size-in-bits='64' id='4a647302'/>
    <pointer-type-def type-id='7f3fcfff' size-in-bits='64' id='d7ef6a73'/>
    <pointer-type-def type-id='0ec84bdb' size-in-bits='64' id='2cc845af'/>
    <pointer-type-def type-id='83281a01' size-in-bits='64' id='87240245'/>
    <pointer-type-def type-id='11a4cea9' size-in-bits='64' id='4b59184d'/>
    <pointer-type-def type-id='2d1fe717' size-in-bits='64' id='075e4f93'/>
    <pointer-type-def type-id='a77ba8f8' size-in-bits='64' id='b0b57f5a'/>
    <pointer-type-def type-id='ba602d20' size-in-bits='64' id='43faf3ba'/>
    <pointer-type-def type-id='3f3ba420' size-in-bits='64' id='059e15b2'/>
    <pointer-type-def type-id='32c9a0b0' size-in-bits='64' id='3faae92a'/>
    <pointer-type-def type-id='0225f92a' size-in-bits='64' id='352e802c'/>
    <pointer-type-def type-id='95ef9a88' size-in-bits='64' id='8c320c3a'/>
    <pointer-type-def type-id='b5b47fab' size-in-bits='64' id='c12ed1d7'/>
    <pointer-type-def type-id='ead76d55' size-in-bits='64' id='f85b26e1'/>
    <pointer-type-def type-id='0b370f33' size-in-bits='64' id='81f2d7df'/>
    <pointer-type-def type-id='1f2d8ddd' size-in-bits='64' id='46f8e851'/>
    <pointer-type-def type-id='3547c5c3' size-in-bits='64' id='53783277'/>
    <pointer-type-def type-id='4869ffb9' size-in-bits='64' id='aa9475d5'/>
    <pointer-type-def type-id='ce454abb' size-in-bits='64' id='807c78cf'/>
    <pointer-type-def type-id='f056b0b4' size-in-bits='64' id='4f9f877e'/>
    <pointer-type-def type-id='fceb22e6' size-in-bits='64' id='68d2e4f0'/>
    <pointer-type-def type-id='832b7250' size-in-bits='64' id='2d1c4c02'/>
    <pointer-type-def type-id='ca40a99f' size-in-bits='64' id='53b405b3'/>
    <pointer-type-def type-id='174c73ba' size-in-bits='64' id='548e7674'/>
    <pointer-type-def type-id='7cad6479' size-in-bits='64' id='9824d4b5'/>
    <pointer-type-def type-id='70e690ff' size-in-bits='64' id='3eeaa013'/>
    <pointer-type-def type-id='bae8e912' size-in-bits='64' id='c6334f9c'/>
    <pointer-type-def type-id='ed127d41' size-in-bits='64' id='dc8e7ae5'/>
    <pointer-type-def type-id='f325efda' size-in-bits='64' id='cf7d42bc'/>
    <pointer-type-def type-id='d1680682' size-in-bits='64' id='d361b68c'/>
    <pointer-type-def type-id='6dc4870b' size-in-bits='64' id='252f094f'/>
    <pointer-type-def type-id='a7471345' size-in-bits='64' id='5ede8041'/>
    <pointer-type-def type-id='0929deca' size-in-bits='64' id='4d4f47c4'/>
    <pointer-type-def type-id='c579b8cc' size-in-bits='64' id='99bb69c6'/>
    <pointer-type-def type-id='48a58c22' size-in-bits='64' id='86549a0c'/>
    <pointer-type-def type-id='089a7335' size-in-bits='64' id='097cf329'/>
    <pointer-type-def type-id='819c8ba6' size-in-bits='64' id='e884be48'/>
    <pointer-type-def type-id='68ebcd72' size-in-bits='64' id='f14ccd94'/>
    <pointer-type-def type-id='2ffd8988' size-in-bits='64' id='da6ad7b2'/>
    <pointer-type-def type-id='ee076206' size-in-bits='64' id='953b12f8'/>
    <pointer-type-def type-id='85eca352' size-in-bits='64' id='fe073674'/>
    <pointer-type-def type-id='d838a298' size-in-bits='64' id='d12f876a'/>
    <pointer-type-def type-id='b3738d83' size-in-bits='64' id='f30b7aa7'/>
    <pointer-type-def type-id='c5c76c9c' size-in-bits='64' id='b7f9d8e6'/>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <pointer-type-def type-id='cd5d79f4' size-in-bits='64' id='5ad9edb6'/>
    <class-decl name='bmoll_problem' is-struct='yes' visibility='default' is-declaration-only='yes' id='751f39fd'/>
    <class-decl name='bmoll_result' is-struct='yes' visibility='default' is-declaration-only='yes' id='6bdddfdf'/>
    <type-decl name='void' id='48b5725f'/>
    <var-decl name='abi_bmoll_abi_version' type-id='1db260e5' mangled-name='abi_bmoll_abi_version' visibility='default' elf-symbol-id='abi_bmoll_abi_version'/>
    <var-decl name='abi_bmoll_add_constraints' type-id='f85b26e1' mangled-name='abi_bmoll_add_constraints' visibility='default' elf-symbol-id='abi_bmoll_add_constraints'/>
    <var-decl name='abi_bmoll_add_coupling_constraints' type-id='c8aecc62' mangled-name='abi_bmoll_add_coupling_constraints' visibility='default' elf-symbol-id='abi_bmoll_add_coupling_constraints'/>
    <var-decl name='abi_bmoll_add_follower' type-id='7dc5b82c' mangled-name='abi_bmoll_add_follower' visibility='default' elf-symbol-id='abi_bmoll_add_follower'/>
    <var-decl name='abi_bmoll_add_linear_constraints' type-id='81f2d7df' mangled-name='abi_bmoll_add_linear_constraints' visibility='default' elf-symbol-id='abi_bmoll_add_linear_constraints'/>
    <var-decl name='abi_bmoll_add_linear_coupling_constraints' type-id='4a647302' mangled-name='abi_bmoll_add_linear_coupling_constraints' visibility='default' elf-symbol-id='abi_bmoll_add_linear_coupling_constraints'/>
    <var-decl name='abi_bmoll_add_objective' type-id='8c320c3a' mangled-name='abi_bmoll_add_objective' visibility='default' elf-symbol-id='abi_bmoll_add_objective'/>
    <var-decl name='abi_bmoll_add_variables' type-id='c12ed1d7' mangled-name='abi_bmoll_add_variables' visibility='default' elf-symbol-id='abi_bmoll_add_variables'/>
    <var-decl name='abi_bmoll_check' type-id='a4db5229' mangled-name='abi_bmoll_check' visibility='default' elf-symbol-id='abi_bmoll_check'/>
    <var-decl name='abi_bmoll_describe' type-id='a4db5229' mangled-name='abi_bmoll_describe' visibility='default' elf-symbol-id='abi_bmoll_describe'/>
    <var-decl name='abi_bmoll_evaluate' type-id='2d1c4c02' mangled-name='abi_bmoll_evaluate' visibility='default' elf-symbol-id='abi_bmoll_evaluate'/>
    <var-decl name='abi_bmoll_fail' type-id='3aa67edc' mangled-name='abi_bmoll_fail' visibility='default' elf-symbol-id='abi_bmoll_fail'/>
    <var-decl name='abi_bmoll_get_option' type-id='c932c674' mangled-name='abi_bmoll_get_option' visibility='default' elf-symbol-id='abi_bmoll_get_option'/>
    <var-decl name='abi_bmoll_integer_parameter' type-id='2cc845af' mangled-name='abi_bmoll_integer_parameter' visibility='default' elf-symbol-id='abi_bmoll_integer_parameter'/>
    <var-decl name='abi_bmoll_list_options' type-id='dc8e7ae5' mangled-name='abi_bmoll_list_options' visibility='default' elf-symbol-id='abi_bmoll_list_options'/>
    <var-decl name='abi_bmoll_load' type-id='3aa67edc' mangled-name='abi_bmoll_load' visibility='default' elf-symbol-id='abi_bmoll_load'/>
    <var-decl name='abi_bmoll_load_model' type-id='3aa67edc' mangled-name='abi_bmoll_load_model' visibility='default' elf-symbol-id='abi_bmoll_load_model'/>
    <var-decl name='abi_bmoll_load_model_text' type-id='8f205b03' mangled-name='abi_bmoll_load_model_text' visibility='default' elf-symbol-id='abi_bmoll_load_model_text'/>
    <var-decl name='abi_bmoll_load_plugin' type-id='3aa67edc' mangled-name='abi_bmoll_load_plugin' visibility='default' elf-symbol-id='abi_bmoll_load_plugin'/>
    <var-decl name='abi_bmoll_objectives' type-id='4f9f877e' mangled-name='abi_bmoll_objectives' visibility='default' elf-symbol-id='abi_bmoll_objectives'/>
    <var-decl name='abi_bmoll_parameter' type-id='dd57ed0c' mangled-name='abi_bmoll_parameter' visibility='default' elf-symbol-id='abi_bmoll_parameter'/>
    <var-decl name='abi_bmoll_parse_number' type-id='06feddc3' mangled-name='abi_bmoll_parse_number' visibility='default' elf-symbol-id='abi_bmoll_parse_number'/>
    <var-decl name='abi_bmoll_plugin_abi' type-id='1db260e5' mangled-name='abi_bmoll_plugin_abi' visibility='default' elf-symbol-id='abi_bmoll_plugin_abi'/>
    <var-decl name='abi_bmoll_plugin_define' type-id='8e514f85' mangled-name='abi_bmoll_plugin_define' visibility='default' elf-symbol-id='abi_bmoll_plugin_define'/>
    <var-decl name='abi_bmoll_problem_copy' type-id='c7ccf4a3' mangled-name='abi_bmoll_problem_copy' visibility='default' elf-symbol-id='abi_bmoll_problem_copy'/>
    <var-decl name='abi_bmoll_problem_error' type-id='96ef03e4' mangled-name='abi_bmoll_problem_error' visibility='default' elf-symbol-id='abi_bmoll_problem_error'/>
    <var-decl name='abi_bmoll_problem_free' type-id='fe073674' mangled-name='abi_bmoll_problem_free' visibility='default' elf-symbol-id='abi_bmoll_problem_free'/>
    <var-decl name='abi_bmoll_problem_new' type-id='0132c7c2' mangled-name='abi_bmoll_problem_new' visibility='default' elf-symbol-id='abi_bmoll_problem_new'/>
    <var-decl name='abi_bmoll_progress_x' type-id='3eeaa013' mangled-name='abi_bmoll_progress_x' visibility='default' elf-symbol-id='abi_bmoll_progress_x'/>
    <var-decl name='abi_bmoll_project' type-id='53b405b3' mangled-name='abi_bmoll_project' visibility='default' elf-symbol-id='abi_bmoll_project'/>
    <var-decl name='abi_bmoll_read_study' type-id='cf7d42bc' mangled-name='abi_bmoll_read_study' visibility='default' elf-symbol-id='abi_bmoll_read_study'/>
    <var-decl name='abi_bmoll_respond' type-id='548e7674' mangled-name='abi_bmoll_respond' visibility='default' elf-symbol-id='abi_bmoll_respond'/>
    <var-decl name='abi_bmoll_result_array' type-id='5ede8041' mangled-name='abi_bmoll_result_array' visibility='default' elf-symbol-id='abi_bmoll_result_array'/>
    <var-decl name='abi_bmoll_result_count' type-id='da6ad7b2' mangled-name='abi_bmoll_result_count' visibility='default' elf-symbol-id='abi_bmoll_result_count'/>
    <var-decl name='abi_bmoll_result_error' type-id='20a991fa' mangled-name='abi_bmoll_result_error' visibility='default' elf-symbol-id='abi_bmoll_result_error'/>
    <var-decl name='abi_bmoll_result_free' type-id='d12f876a' mangled-name='abi_bmoll_result_free' visibility='default' elf-symbol-id='abi_bmoll_result_free'/>
    <var-decl name='abi_bmoll_result_new' type-id='f1b45cd0' mangled-name='abi_bmoll_result_new' visibility='default' elf-symbol-id='abi_bmoll_result_new'/>
    <var-decl name='abi_bmoll_result_number' type-id='4ad2d2bd' mangled-name='abi_bmoll_result_number' visibility='default' elf-symbol-id='abi_bmoll_result_number'/>
    <var-decl name='abi_bmoll_result_shape' type-id='252f094f' mangled-name='abi_bmoll_result_shape' visibility='default' elf-symbol-id='abi_bmoll_result_shape'/>
    <var-decl name='abi_bmoll_result_status' type-id='d361b68c' mangled-name='abi_bmoll_result_status' visibility='default' elf-symbol-id='abi_bmoll_result_status'/>
    <var-decl name='abi_bmoll_result_text' type-id='e1110162' mangled-name='abi_bmoll_result_text' visibility='default' elf-symbol-id='abi_bmoll_result_text'/>
    <var-decl name='abi_bmoll_score' type-id='2d1c4c02' mangled-name='abi_bmoll_score' visibility='default' elf-symbol-id='abi_bmoll_score'/>
    <var-decl name='abi_bmoll_set_bounds' type-id='807c78cf' mangled-name='abi_bmoll_set_bounds' visibility='default' elf-symbol-id='abi_bmoll_set_bounds'/>
    <var-decl name='abi_bmoll_set_constraint_values' type-id='46f8e851' mangled-name='abi_bmoll_set_constraint_values' visibility='default' elf-symbol-id='abi_bmoll_set_constraint_values'/>
    <var-decl name='abi_bmoll_set_coupling_jacobian' type-id='68d2e4f0' mangled-name='abi_bmoll_set_coupling_jacobian' visibility='default' elf-symbol-id='abi_bmoll_set_coupling_jacobian'/>
    <var-decl name='abi_bmoll_set_coupling_values' type-id='3faae92a' mangled-name='abi_bmoll_set_coupling_values' visibility='default' elf-symbol-id='abi_bmoll_set_coupling_values'/>
    <var-decl name='abi_bmoll_set_data' type-id='c7d5a892' mangled-name='abi_bmoll_set_data' visibility='default' elf-symbol-id='abi_bmoll_set_data'/>
    <var-decl name='abi_bmoll_set_flags' type-id='352e802c' mangled-name='abi_bmoll_set_flags' visibility='default' elf-symbol-id='abi_bmoll_set_flags'/>
    <var-decl name='abi_bmoll_set_hessian' type-id='9824d4b5' mangled-name='abi_bmoll_set_hessian' visibility='default' elf-symbol-id='abi_bmoll_set_hessian'/>
    <var-decl name='abi_bmoll_set_hessian_product' type-id='43faf3ba' mangled-name='abi_bmoll_set_hessian_product' visibility='default' elf-symbol-id='abi_bmoll_set_hessian_product'/>
    <var-decl name='abi_bmoll_set_jacobian' type-id='53783277' mangled-name='abi_bmoll_set_jacobian' visibility='default' elf-symbol-id='abi_bmoll_set_jacobian'/>
    <var-decl name='abi_bmoll_set_log' type-id='075e4f93' mangled-name='abi_bmoll_set_log' visibility='default' elf-symbol-id='abi_bmoll_set_log'/>
    <var-decl name='abi_bmoll_set_lower_gradients' type-id='3faae92a' mangled-name='abi_bmoll_set_lower_gradients' visibility='default' elf-symbol-id='abi_bmoll_set_lower_gradients'/>
    <var-decl name='abi_bmoll_set_mixed_hessian' type-id='9824d4b5' mangled-name='abi_bmoll_set_mixed_hessian' visibility='default' elf-symbol-id='abi_bmoll_set_mixed_hessian'/>
    <var-decl name='abi_bmoll_set_mixed_product' type-id='43faf3ba' mangled-name='abi_bmoll_set_mixed_product' visibility='default' elf-symbol-id='abi_bmoll_set_mixed_product'/>
    <var-decl name='abi_bmoll_set_name' type-id='3aa67edc' mangled-name='abi_bmoll_set_name' visibility='default' elf-symbol-id='abi_bmoll_set_name'/>
    <var-decl name='abi_bmoll_set_objective_values' type-id='46f8e851' mangled-name='abi_bmoll_set_objective_values' visibility='default' elf-symbol-id='abi_bmoll_set_objective_values'/>
    <var-decl name='abi_bmoll_set_option' type-id='8f205b03' mangled-name='abi_bmoll_set_option' visibility='default' elf-symbol-id='abi_bmoll_set_option'/>
    <var-decl name='abi_bmoll_set_parameter' type-id='d41368d9' mangled-name='abi_bmoll_set_parameter' visibility='default' elf-symbol-id='abi_bmoll_set_parameter'/>
    <var-decl name='abi_bmoll_set_parameter_text' type-id='8f205b03' mangled-name='abi_bmoll_set_parameter_text' visibility='default' elf-symbol-id='abi_bmoll_set_parameter_text'/>
    <var-decl name='abi_bmoll_set_prepare' type-id='b0b57f5a' mangled-name='abi_bmoll_set_prepare' visibility='default' elf-symbol-id='abi_bmoll_set_prepare'/>
    <var-decl name='abi_bmoll_set_progress' type-id='059e15b2' mangled-name='abi_bmoll_set_progress' visibility='default' elf-symbol-id='abi_bmoll_set_progress'/>
    <var-decl name='abi_bmoll_set_projection' type-id='3faae92a' mangled-name='abi_bmoll_set_projection' visibility='default' elf-symbol-id='abi_bmoll_set_projection'/>
    <var-decl name='abi_bmoll_set_sparse_data' type-id='d7ef6a73' mangled-name='abi_bmoll_set_sparse_data' visibility='default' elf-symbol-id='abi_bmoll_set_sparse_data'/>
    <var-decl name='abi_bmoll_set_start' type-id='aa9475d5' mangled-name='abi_bmoll_set_start' visibility='default' elf-symbol-id='abi_bmoll_set_start'/>
    <var-decl name='abi_bmoll_set_upper_constraint_hessian' type-id='9824d4b5' mangled-name='abi_bmoll_set_upper_constraint_hessian' visibility='default' elf-symbol-id='abi_bmoll_set_upper_constraint_hessian'/>
    <var-decl name='abi_bmoll_set_upper_degree' type-id='352e802c' mangled-name='abi_bmoll_set_upper_degree' visibility='default' elf-symbol-id='abi_bmoll_set_upper_degree'/>
    <var-decl name='abi_bmoll_set_upper_gradients' type-id='4b59184d' mangled-name='abi_bmoll_set_upper_gradients' visibility='default' elf-symbol-id='abi_bmoll_set_upper_gradients'/>
    <var-decl name='abi_bmoll_set_user_data' type-id='c6334f9c' mangled-name='abi_bmoll_set_user_data' visibility='default' elf-symbol-id='abi_bmoll_set_user_data'/>
    <var-decl name='abi_bmoll_set_workspace' type-id='87240245' mangled-name='abi_bmoll_set_workspace' visibility='default' elf-symbol-id='abi_bmoll_set_workspace'/>
    <var-decl name='abi_bmoll_solve' type-id='a4db5229' mangled-name='abi_bmoll_solve' visibility='default' elf-symbol-id='abi_bmoll_solve'/>
    <var-decl name='abi_bmoll_version' type-id='e5f872ed' mangled-name='abi_bmoll_version' visibility='default' elf-symbol-id='abi_bmoll_version'/>
    <var-decl name='abi_bmoll_find_fn' type-id='9684102d' mangled-name='abi_bmoll_find_fn' visibility='default' elf-symbol-id='abi_bmoll_find_fn'/>
    <function-type size-in-bits='64' id='cf12a030'>
      <return type-id='ac0db1bd'/>
    </function-type>
    <function-type size-in-bits='64' id='9b8e5c5f'>
      <parameter type-id='dbc0c2c8'/>
      <return type-id='ac0db1bd'/>
    </function-type>
    <function-type size-in-bits='64' id='ea4c92b6'>
      <return type-id='d7926727'/>
    </function-type>
    <function-type size-in-bits='64' id='403dbc71'>
      <return type-id='80f4b756'/>
    </function-type>
    <function-type size-in-bits='64' id='873b9852'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <return type-id='80f4b756'/>
    </function-type>
    <function-type size-in-bits='64' id='4f2c05f0'>
      <parameter type-id='d7926727'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='9da381c4'/>
      <return type-id='80f4b756'/>
    </function-type>
    <function-type size-in-bits='64' id='10c40e12'>
      <parameter type-id='dbc0c2c8'/>
      <return type-id='80f4b756'/>
    </function-type>
    <function-type size-in-bits='64' id='193d3c58'>
      <parameter type-id='93d155b0'/>
      <return type-id='80f4b756'/>
    </function-type>
    <function-type size-in-bits='64' id='c8eb70a1'>
      <parameter type-id='d7926727'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='80f4b756'/>
      <return type-id='a0eb0f08'/>
    </function-type>
    <function-type size-in-bits='64' id='276427e1'>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='2bad2e29'>
      <parameter type-id='ac0db1bd'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='00303edd'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='d7926727'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='ad8f3ea2'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='df831372'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='ac0db1bd'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='ba1eba17'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='80f4b756'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='704841cd'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='a0eb0f08'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='45b86707'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='7408d286'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='8ac14eea'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='a0eb0f08'/>
      <parameter type-id='7408d286'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='94507780'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='3ff5601b'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='78610320'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='1ea320f0'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='a6370261'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='7f3fcfff'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='a6370261'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='0ec84bdb'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='cb785ebf'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='ba602d20'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='a0778f0f'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='11a4cea9'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='b794d431'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='32c9a0b0'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='693bd726'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='a77ba8f8'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='79a1e96b'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='3f3ba420'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='41596859'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='0225f92a'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='95ef9a88'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='3ff5601b'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='b5b47fab'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a0eb0f08'/>
      <parameter type-id='a0eb0f08'/>
      <parameter type-id='a0eb0f08'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='ead76d55'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='3ff5601b'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='0b370f33'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='a6370261'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='832b7250'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='d7926727'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='ca40a99f'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='7408d286'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='174c73ba'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='d7926727'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='7cad6479'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='81b0eef7'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='70e690ff'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='7408d286'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='1f2d8ddd'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='693bd726'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='4869ffb9'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='ce454abb'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='a6370261'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='f056b0b4'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='7408d286'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='fceb22e6'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='693bd726'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='3547c5c3'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='505bed1a'/>
      <parameter type-id='693bd726'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='2d1fe717'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='de878ec8'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='83281a01'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='3641a378'/>
      <parameter type-id='c217cc90'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='bae8e912'>
      <parameter type-id='ac0db1bd'/>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='c217cc90'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='ed127d41'>
      <parameter type-id='d7926727'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='f325efda'>
      <parameter type-id='d7926727'/>
      <parameter type-id='80f4b756'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='d1680682'>
      <parameter type-id='d7926727'/>
      <parameter type-id='9da381c4'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='a7471345'>
      <parameter type-id='d7926727'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='7408d286'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='6dc4870b'>
      <parameter type-id='d7926727'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='cb785ebf'/>
      <parameter type-id='cb785ebf'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='2ffd8988'>
      <parameter type-id='93d155b0'/>
      <return type-id='9da381c4'/>
    </function-type>
    <function-type size-in-bits='64' id='c579b8cc'>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9c313c2d'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='7408d286'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='48a58c22'>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9c313c2d'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='7408d286'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='089a7335'>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9c313c2d'/>
      <parameter type-id='7408d286'/>
      <parameter type-id='7408d286'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='819c8ba6'>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9c313c2d'/>
      <parameter type-id='7408d286'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='68ebcd72'>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='9c313c2d'/>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='0929deca'>
      <parameter type-id='3ff5601b'/>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a0eb0f08'/>
      <parameter type-id='a0eb0f08'/>
      <parameter type-id='a0eb0f08'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='3ff5601b'/>
    </function-type>
    <function-type size-in-bits='64' id='ee076206'>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='573d0abc'>
      <parameter type-id='80f4b756'/>
      <return type-id='44b790b8'/>
    </function-type>
    <function-type size-in-bits='64' id='85eca352'>
      <parameter type-id='ac0db1bd'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='d838a298'>
      <parameter type-id='d7926727'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='b3738d83'>
      <parameter type-id='80f4b756'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='c5c76c9c'>
      <parameter type-id='eaa32e2f'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='cd5d79f4'>
      <parameter type-id='eaa32e2f'/>
      <return type-id='eaa32e2f'/>
    </function-type>
  </abi-instr>
</abi-corpus>
