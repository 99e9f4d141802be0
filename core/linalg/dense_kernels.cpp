// Built once per instruction set. The build renames Eigen's namespace in each copy, or the linker
// would merge their template instances.
#include "core/linalg/dense_kernels.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <cstring>

#ifndef BMOLL_KERNELS
#define BMOLL_KERNELS baseline_kernels
#endif

namespace bmoll::dense {
namespace {

using Size = Kernels::Size;
using ConstMatrix = Eigen::Map<const Eigen::MatrixXd>;
using ConstVector = Eigen::Map<const Eigen::VectorXd>;
using MutableMatrix = Eigen::Map<Eigen::MatrixXd>;
using MutableVector = Eigen::Map<Eigen::VectorXd>;

/// Eigen's blocking only pays once a matrix outgrows the first cache.
constexpr Size largest_unblocked = 100;

auto matrix_of(const Kernels::Block& a) {
  return Eigen::Map<const Eigen::MatrixXd, 0, Eigen::OuterStride<>>(a.data, a.rows, a.columns,
                                                                    Eigen::OuterStride<>(a.stride));
}

void multiply(const Kernels::Block& a, const double* v, double* product) {
  MutableVector(product, a.rows).noalias() = matrix_of(a) * ConstVector(v, a.columns);
}

void multiply_transposed(const Kernels::Block& a, const double* v, double* product) {
  MutableVector(product, a.columns).noalias() = matrix_of(a).transpose() * ConstVector(v, a.rows);
}

void multiply_symmetric(Size size, const double* a, const double* v, double* product) {
  // Eigen splits its loops by the output's alignment, which must not reach the result's last bits.
  Eigen::VectorXd aligned(size);
  aligned.noalias() =
      ConstMatrix(a, size, size).selfadjointView<Eigen::Lower>() * ConstVector(v, size);
  MutableVector(product, size) = aligned;
}

void add_gram(const Kernels::Block& a, const double* scales, double* sum) {
  const auto matrix = matrix_of(a);
  const Size rows = a.rows;
  const Size columns = a.columns;
  // A slab at a time, so that the scaled copy of a tall matrix stays in cache.
  constexpr Size slab = 512;
  Eigen::MatrixXd scaled;
  for (Size first = 0; first < rows; first += slab) {
    const Size count = rows - first < slab ? rows - first : slab;
    scaled = ConstVector(scales + first, count).asDiagonal() * matrix.middleRows(first, count);
    MutableMatrix(sum, columns, columns).triangularView<Eigen::Lower>() +=
        matrix.middleRows(first, count).transpose() * scaled;
  }
}

bool factorize(Size size, double* a) {
  Eigen::Ref<Eigen::MatrixXd> matrix = MutableMatrix(a, size, size);
  if (size <= largest_unblocked) {
    return Eigen::internal::llt_inplace<double, Eigen::Lower>::unblocked(matrix) == -1 &&
           matrix.diagonal().allFinite();
  }
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> cholesky(matrix);
  // info() alone reports success on NaN.
  return cholesky.info() == Eigen::Success && matrix.diagonal().allFinite();
}

/// Substitutes two columns at a time, which on a small factor is less work than Eigen's panels.
void solve_small(Size size, const double* __restrict factor, double* __restrict v) {
  const Size paired = size - size % 2;
  for (Size j = 0; j < paired; j += 2) {
    const double* left = factor + j * size;
    const double* right = left + size;
    const double first = v[j] /= left[j];
    const double second = v[j + 1] = (v[j + 1] - left[j + 1] * first) / right[j + 1];
    for (Size i = j + 2; i < size; ++i) v[i] -= left[i] * first + right[i] * second;
  }
  if (paired < size) v[paired] = v[paired] / factor[size * size - 1] / factor[size * size - 1];
  for (Size j = paired - 2; j >= 0; j -= 2) {
    const double* left = factor + j * size;
    const double* right = left + size;
    const Size rest = size - j - 2;
    const ConstVector known(v + j + 2, rest);
    v[j + 1] = (v[j + 1] - ConstVector(right + j + 2, rest).dot(known)) / right[j + 1];
    v[j] = (v[j] - ConstVector(left + j + 2, rest).dot(known) - left[j + 1] * v[j + 1]) / left[j];
  }
}

void solve(Size size, const double* factor, double* v) {
  if (size <= largest_unblocked) return solve_small(size, factor, v);
  const ConstMatrix lower(factor, size, size);
  MutableVector vector(v, size);
  lower.triangularView<Eigen::Lower>().solveInPlace(vector);
  lower.transpose().triangularView<Eigen::Upper>().solveInPlace(vector);
}

// A tile of a product fills half of the processor's vector registers.
constexpr Size lanes = Eigen::internal::packet_traits<double>::size;
constexpr Size tile_rows = 2 * lanes;
constexpr Size tile_columns = 4;
constexpr Size tile_depth = 32;
using Pack [[gnu::vector_size(lanes * sizeof(double))]] = double;

// Columns are not aligned to a pack, and only a copy tells every compiler so.
Pack load(const double* place) {
  Pack pack;
  std::memcpy(&pack, place, sizeof pack);
  return pack;
}
void store(double* place, Pack pack) { std::memcpy(place, &pack, sizeof pack); }

/// Adds the rows of a times `factors` to `width` columns of c, or overwrites those.
/// Rows past the last are read and written back as they are.
template <Size Packs, bool Fresh>
void multiply_tile(const Kernels::Block& a, const double* factors, Size width, double* c,
                   Size stride) {
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): std::array would drop the attributes.
  Pack sums[tile_columns][Packs] = {};
  for (Size p = 0; p < a.columns; ++p) {
    for (Size r = 0; r < Packs; ++r) {
      const Pack own = load(a.data + p * a.stride + r * lanes);
      for (Size k = 0; k < tile_columns; ++k) sums[k][r] += own * factors[p * tile_columns + k];
    }
  }
  Pack numbers{};
  for (Size lane = 0; lane < lanes; ++lane) numbers[lane] = static_cast<double>(lane);
  const auto inside = numbers < static_cast<double>(a.rows - (Packs - 1) * lanes);
#pragma GCC unroll 4
  for (Size k = 0; k < tile_columns; ++k) {
    if (k == width) break;
    for (Size r = 0; r < Packs; ++r) {
      double* const place = c + k * stride + r * lanes;
      const Pack old = load(place);
      const Pack sum = Fresh ? sums[k][r] : old + sums[k][r];
      store(place, r + 1 < Packs || a.rows >= Packs * lanes ? sum : inside ? sum : old);
    }
  }
}

/// c -= a D a', in the first `columns` columns and on or below the diagonal; or c = -a D a' if
/// `Fresh`. Fronts are too small to repay the copies that Eigen's products make. Tiles on the
/// diagonal write above it too.
template <bool Fresh>
void subtract_gram(const Kernels::Block& a, const double* diagonal, Size columns, double* c,
                   Size stride) {
  const Size depth = a.columns < tile_depth ? a.columns : tile_depth;
  Eigen::Matrix<double, tile_columns, tile_depth> factors;
  for (Size j = 0; j < columns && depth > 0; j += tile_columns) {
    for (Size p = 0; p < depth; ++p)
      factors.col(p) = -diagonal[p] * Eigen::Vector4d::Map(a.data + p * a.stride + j);
    for (Size i = j; i < a.rows; i += tile_rows) {
      const Kernels::Block tile{a.data + i, a.rows - i, depth, a.stride};
      if (tile.rows > lanes) {
        multiply_tile<2, Fresh>(tile, factors.data(), columns - j, c + j * stride + i, stride);
      } else {
        multiply_tile<1, Fresh>(tile, factors.data(), columns - j, c + j * stride + i, stride);
      }
    }
  }
  if (a.columns == depth) return;
  subtract_gram<false>({a.data + depth * a.stride, a.rows, a.columns - depth, a.stride},
                       diagonal + depth, columns, c, stride);
}

// Left-looking within a block of columns that stays in cache, and right-looking between blocks.
void eliminate(Size size, Size pivots, double* panel, double* diagonal, double* update) {
  for (Size first = 0, block = 0; first < pivots; first += tile_columns) {
    const Size end = pivots - first < tile_columns ? pivots : first + tile_columns;
    const bool leaves_block = first - block == tile_depth;
    subtract_gram<false>({panel + block * size + first, size - first, first - block, size},
                         diagonal + block, (leaves_block ? pivots : end) - first,
                         panel + first * size + first, size);
    if (leaves_block) block = first;
    for (Size j = first; j < end; ++j) {
      double* __restrict const column = panel + j * size;
      for (Size p = first; p < j; ++p) {
        const double* __restrict const earlier = panel + p * size;
        const double factor = earlier[j] * diagonal[p];
        for (Size i = j; i < size; ++i) column[i] -= factor * earlier[i];
      }
      const double reciprocal = 1 / (diagonal[j] = column[j]);
      for (Size i = j + 1; i < size; ++i) column[i] *= reciprocal;
    }
  }
  const Size rest = size - pivots;
  subtract_gram<true>({panel + pivots, rest, pivots, size}, diagonal, rest, update, rest);
}

void substitute_forward(Size size, Size pivots, const double* __restrict panel,
                        double* __restrict v, double* __restrict product) {
  const Size rest = size - pivots;
  for (Size i = 0; i < rest; ++i) product[i] = 0;
  for (Size j = 0; j < pivots; ++j, panel += size) {
    const double known = v[j];
    for (Size i = j + 1; i < pivots; ++i) v[i] -= panel[i] * known;
    for (Size i = 0; i < rest; ++i) product[i] += panel[pivots + i] * known;
  }
}

void substitute_backward(Size size, Size pivots, const double* panel, double* v,
                         const double* known) {
  const Size rest = size - pivots;
  for (Size j = 0; j < pivots; ++j)
    v[j] -= ConstVector(panel + j * size + pivots, rest).dot(ConstVector(known, rest));
  for (Size j = pivots - 2; j >= 0; --j) {
    const Size later = pivots - j - 1;
    v[j] -= ConstVector(panel + j * size + j + 1, later).dot(ConstVector(v + j + 1, later));
  }
}

}  // namespace

const Kernels BMOLL_KERNELS{multiply,  multiply_transposed, multiply_symmetric,
                            add_gram,  factorize,           solve,
                            eliminate, substitute_forward,  substitute_backward};

}  // namespace bmoll::dense
