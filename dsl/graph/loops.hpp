#pragma once

#include "dsl/graph/node.hpp"

namespace bmoll::dsl {

/// The arrays that a term's operands stand for. A number stands for an array that holds 1.
struct TermArrays {
  const double* a;
  const double* b;
  const double* divisor;  ///< Null unless the term has one.
};

/// Adds `weight` times the term to `out`.
void add_term(const Term& term, const TermArrays& arrays, double weight, double* out);

/// The same as zeroing `size` entries of `out` first.
void assign_term(const Term& term, const TermArrays& arrays, double weight, Index size,
                 double* out);

bool all_finite(const double* values, Index count);

}  // namespace bmoll::dsl
