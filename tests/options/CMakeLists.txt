bmoll_add_suite(options bmoll_core)
