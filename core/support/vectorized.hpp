#pragma once

// Compiles a plain loop once per instruction set and picks at load time, so that one build runs on
// any x86-64. Sanitizer runtimes are not yet up when the loader makes that choice.
#if !defined(__x86_64__) || !defined(__linux__) || !defined(__GNUC__) || defined(__clang__) || \
    defined(__SANITIZE_THREAD__) || defined(__SANITIZE_ADDRESS__)
#define BMOLL_VECTORIZED
#elif __GNUC__ >= 12
#define BMOLL_VECTORIZED \
  __attribute__((target_clones("default", "arch=x86-64-v3", "arch=x86-64-v4")))
#else
// Older releases cannot dispatch on the levels of x86-64.
#define BMOLL_VECTORIZED __attribute__((target_clones("default", "avx2", "avx512f")))
#endif
