#include "dsl/expression/shape.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace bmoll::dsl {

Shape Shape::vector(std::ptrdiff_t size, const LabelSet* set) {
  Shape shape;
  shape.append(size, set);
  return shape;
}

void Shape::append(std::ptrdiff_t size, const LabelSet* set) {
  sizes.at(rank) = static_cast<int>(size);
  sets.at(rank++) = set;
}

bool Shape::fits(const Shape& other) const {
  if (ragged || other.ragged) return rank == other.rank;
  const auto squeezed = [](std::array<int, 3> all) {
    std::fill(std::remove(all.begin(), all.end(), 1), all.end(), 1);
    return all;
  };
  return sizes == other.sizes || squeezed(sizes) == squeezed(other.sizes);
}

std::string Shape::extent() const {
  return fmt::format("{}", fmt::join(sizes.begin(), sizes.begin() + std::max(rank, 1), " by "));
}

std::string Shape::describe() const {
  if (ragged) return "a vector";
  if (rank == 0) return "one number";
  if (rank == 1) return "a vector of " + extent();
  return fmt::format("a {} {}", extent(), rank == 2 ? "matrix" : "array");
}

}  // namespace bmoll::dsl
