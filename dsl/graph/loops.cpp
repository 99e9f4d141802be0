#include "dsl/graph/loops.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "core/support/slabs.hpp"
#include "core/support/vectorized.hpp"

namespace bmoll::dsl {
namespace {

/// Shorter loops are not worth a call through the processor dispatch.
constexpr Index short_loop = 4;

/// Contiguous operands of a loop; b is null for a loop with one operand.
struct Slices {
  Index count;
  double scale;
  const double* a;
  const double* b;
};

BMOLL_VECTORIZED void add_slices(const Slices& s, double* __restrict out) {
  const auto [count, scale, a, b] = s;
  if (b == nullptr) {
    for (Index k = 0; k < count; ++k) out[k] += scale * a[k];
  } else {
    for (Index k = 0; k < count; ++k) out[k] += scale * a[k] * b[k];
  }
}

BMOLL_VECTORIZED void assign_slices(const Slices& s, double* __restrict out) {
  const auto [count, scale, a, b] = s;
  if (b == nullptr) {
    for (Index k = 0; k < count; ++k) out[k] = scale * a[k];
  } else {
    for (Index k = 0; k < count; ++k) out[k] = scale * a[k] * b[k];
  }
}

BMOLL_VECTORIZED void add_number(Index count, double number, double* out) {
  for (Index k = 0; k < count; ++k) out[k] += number;
}

void add_strided(const Slices& s, Index stride, double* __restrict out) {
  const auto [count, scale, a, b] = s;
  if (b == nullptr) {
    for (Index k = 0; k < count; ++k) out[k * stride] += scale * a[k];
  } else {
    for (Index k = 0; k < count; ++k) out[k * stride] += scale * a[k] * b[k];
  }
}

/// Partial sums in a fixed order, so that the result is the same for every vector width.
BMOLL_VECTORIZED double total_of_block(Index count, const double* a, const double* b) {
  constexpr Index lanes = 16;
  std::array<double, lanes> sums{};
  const Index whole = count - count % lanes;
  if (b == nullptr) {
    for (Index k = 0; k < whole; k += lanes) {
      for (Index lane = 0; lane < lanes; ++lane) sums[lane] += a[k + lane];
    }
  } else {
    for (Index k = 0; k < whole; k += lanes) {
      for (Index lane = 0; lane < lanes; ++lane) sums[lane] += a[k + lane] * b[k + lane];
    }
  }
  double rest = 0;
  for (Index k = whole; k < count; ++k) rest += b == nullptr ? a[k] : a[k] * b[k];
  for (Index lane = 0; lane < 4; ++lane) {
    rest += (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]);
  }
  return rest;
}

/// Pairwise, so that rounding does not grow with the number of terms.
double total(Index count, const double* a, const double* b) {
  constexpr Index block = 1024;
  if (count <= block) return total_of_block(count, a, b);
  const Index half = (count / 2 + block - 1) / block * block;
  return total(half, a, b) + total(count - half, a + half, b == nullptr ? b : b + half);
}

bool has_slices(const Term& term) {
  const auto plain = [](const Access& at) {
    return !at.list && (at.stride == 0 || at.stride == 1);
  };
  return term.count >= short_loop && !term.masked && !term.divisor && !term.out.list &&
         plain(term.a.at) && plain(term.b.at);
}

/// `count` elements of such a term, from `first` on. `a` is null if both operands are fixed.
Slices slices_of(const Term& term, const TermArrays& arrays, double weight, Index first,
                 Index count) {
  Slices slices{count, weight * term.a.scale, nullptr, nullptr};
  const auto take = [&](const Access& at, const double* array) {
    if (at.stride == 0) {
      slices.scale *= array[at.offset];
    } else {
      (slices.a == nullptr ? slices.a : slices.b) = array + at.offset + first;
    }
  };
  take(term.a.at, arrays.a);
  take(term.b.at, arrays.b);
  return slices;
}

void add_along(const Slices& s, Index stride, double* out) {
  if (stride == 0) {
    *out += s.scale * (s.a == nullptr ? static_cast<double>(s.count) : total(s.count, s.a, s.b));
  } else if (s.a != nullptr) {
    stride == 1 ? add_slices(s, out) : add_strided(s, stride, out);
  } else if (stride == 1) {
    add_number(s.count, s.scale, out);
  } else {
    for (Index k = 0; k < s.count; ++k) out[k * stride] += s.scale;
  }
}

template <class Element>
void add_elements(const Term& term, double* out, Element element) {
  if (!term.out.is_fixed() || term.count < short_loop) {
    for (Index k = 0; k < term.count; ++k) out[term.out[k]] += element(k);
    return;
  }
  constexpr Index block = 256;
  double sum = 0;
  for (Index first = 0; first < term.count; first += block) {
    double part = 0;
    for (Index k = first; k < std::min(first + block, term.count); ++k) part += element(k);
    sum += part;
  }
  out[term.out.offset] += sum;
}

/// The common case of an element by element loop, with the kind of each access settled outside it.
void add_listed(const Term& term, const TermArrays& arrays, double scale, double* out) {
  const auto with = [](const Access& at, const auto& use) {
    if (!at.list)
      return use([offset = at.offset, step = at.stride](Index k) { return offset + step * k; });
    use([list = at.list->data()](Index k) { return list[k]; });
  };
  const Index count = term.count;
  const double* const a = arrays.a;
  const double* const b = arrays.b;
  with(term.out, [&](auto to) {
    with(term.a.at, [&](auto first) {
      with(term.b.at, [&](auto second) {
        for (Index k = 0; k < count; ++k) out[to(k)] += scale * a[first(k)] * b[second(k)];
      });
    });
  });
}

void add_one_by_one(const Term& term, const TermArrays& arrays, double weight, double* out) {
  const double scale = weight * term.a.scale;
  const auto a = [&](Index k) { return arrays.a[term.a.at[k]]; };
  const auto b = [&](Index k) { return arrays.b[term.b.at[k]]; };
  if (term.divisor) {
    const Operand& divisor = *term.divisor;
    add_elements(term, out, [&](Index k) {
      return scale * a(k) / (divisor.scale * arrays.divisor[divisor.at[k]]);
    });
  } else if (term.masked) {
    add_elements(term, out,
                 [&](Index k) { return a(k) == 0 || b(k) == 0 ? 0 : scale * a(k) * b(k); });
  } else if (term.out.is_fixed() || term.count < short_loop) {
    add_elements(term, out, [&](Index k) { return scale * a(k) * b(k); });
  } else {
    add_listed(term, arrays, scale, out);
  }
}

BMOLL_VECTORIZED bool all_finite_many(const double* values, Index count) {
  // Adding one to an exponent of all ones carries into the sign bit.
  std::uint64_t carries = 0;
  for (Index k = 0; k < count; ++k) {
    carries |= (std::bit_cast<std::uint64_t>(values[k]) & 0x7ff0000000000000ULL) + (1ULL << 52U);
  }
  return carries >> 63U == 0;
}

}  // namespace

void add_term(const Term& term, const TermArrays& arrays, double weight, double* out) {
  if (!has_slices(term)) return add_one_by_one(term, arrays, weight, out);
  add_along(slices_of(term, arrays, weight, 0, term.count), term.out.stride, out + term.out.offset);
}

void assign_term(const Term& term, const TermArrays& arrays, double weight, Index size,
                 double* out) {
  if (term.count == size && term.out.is_identity(size) && has_slices(term)) {
    const Slices whole = slices_of(term, arrays, weight, 0, size);
    if (whole.a != nullptr) return assign_slices(whole, out);
  }
  if (size == 1) {
    *out = 0;
  } else {
    std::fill_n(out, size, 0.0);
  }
  add_term(term, arrays, weight, out);
}

bool suit_slabs(const std::vector<Term>& terms, Index size) {
  const auto forwards = [](const Term& term) { return has_slices(term) && term.out.stride > 0; };
  return size > slab_size && !terms.empty() && terms.size() <= 16 &&
         std::ranges::all_of(terms, forwards);
}

bool add_in_slabs(const std::vector<Term>& terms, const std::vector<TermArrays>& arrays,
                  double weight, bool overwrite, Index size, double* out) {
  bool finite = true;
  for_each_slab(size, [&](Index first, Index count) {
    for (std::size_t t = 0; t < terms.size(); ++t) {
      const Access& at = terms[t].out;
      const auto element_from = [&](Index entry) {
        return std::clamp<Index>((entry - at.offset + at.stride - 1) / at.stride, 0,
                                 terms[t].count);
      };
      const Index k = element_from(first);
      const Slices part =
          slices_of(terms[t], arrays[t], weight, k, element_from(first + count) - k);
      if (overwrite && t == 0) {
        if (part.count == count && part.a != nullptr) {
          assign_slices(part, out + first);
          continue;
        }
        std::fill_n(out + first, count, 0.0);
      }
      if (part.count > 0) add_along(part, at.stride, out + at[k]);
    }
    finite = finite && all_finite(out + first, count);
  });
  return finite;
}

bool all_finite(const double* values, Index count) {
  return count == 1 ? std::isfinite(*values) : all_finite_many(values, count);
}

}  // namespace bmoll::dsl
