#pragma once

#include <vector>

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

/// Whether add_in_slabs takes these terms: a few, each running forwards along a long result.
bool suit_slabs(const std::vector<Term>& terms, Index size);

/// Adds the terms in order, a slab at a time, or with `overwrite` replaces `out` by their sum.
/// Returns whether it is then finite, since that is cheap to see while a slab is in the cache.
bool add_in_slabs(const std::vector<Term>& terms, const std::vector<TermArrays>& arrays,
                  double weight, bool overwrite, Index size, double* out);

bool all_finite(const double* values, Index count);

}  // namespace bmoll::dsl
