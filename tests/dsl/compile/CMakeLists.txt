bmoll_add_suite(compile bmoll_dsl)
