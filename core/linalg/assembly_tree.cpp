#include "core/linalg/assembly_tree.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace bmoll {
namespace {

/// The place of each column in a postorder. The child with the most entries comes last, next to
/// its parent, since only that one can join it.
std::vector<int> postorder(const EliminationTree& tree) {
  const auto size = static_cast<int>(tree.parents.size());
  std::vector<int> descendants(size, 1);
  std::vector<int> heaviest(size, -1);
  for (int j = 0; j < size; ++j) {
    const int parent = tree.parents[j];
    if (parent < 0) continue;
    descendants[parent] += descendants[j];
    if (heaviest[parent] < 0 || tree.counts[j] >= tree.counts[heaviest[parent]])
      heaviest[parent] = j;
  }
  std::vector<int> place(size);
  std::vector<int> free_end(size);
  int roots_end = size;
  for (int j = size - 1; j >= 0; --j) {
    const int parent = tree.parents[j];
    if (parent >= 0 && heaviest[parent] == j) {
      place[j] = place[parent] - 1;
    } else {
      int& end = parent < 0 ? roots_end : free_end[parent];
      place[j] = end - 1;
      end -= descendants[j];
    }
    free_end[j] = place[j] - (heaviest[j] < 0 ? 0 : descendants[heaviest[j]]);
  }
  return place;
}

/// Relaxed supernodes (Ashcraft and Grimes, 1989): a column joins its child's front if the zeros
/// that this stores cost less than handing the child's Schur complement on.
std::vector<AssemblyTree::Front> find_fronts(const EliminationTree& tree,
                                             const std::vector<int>& place) {
  constexpr Index zeros_per_front = 16;  // What a front costs by itself.
  std::vector<int> column_at(place.size());
  for (int j = 0; j < std::ssize(place); ++j) column_at[place[j]] = j;
  std::vector<AssemblyTree::Front> fronts;
  Index zeros = 0;
  for (int k = 0; k < std::ssize(place); ++k) {
    const int below = tree.counts[column_at[k]];
    if (k > 0 && tree.parents[column_at[k - 1]] == column_at[k]) {
      auto& last = fronts.back();
      const Index added = Index{last.pivots} * (below + 1 - last.rest);
      if (zeros + added <= zeros_per_front + Index{2} * last.rest || added == 0) {
        zeros += added;
        ++last.pivots;
        last.rest = below;
        continue;
      }
    }
    fronts.push_back({.first = k, .pivots = 1, .rest = below});
    zeros = 0;
  }
  return fronts;
}

}  // namespace

AssemblyTree::AssemblyTree(const SparseMatrix& triangle, const Permutation& fill_reducing)
    : order(fill_reducing) {
  const EliminationTree tree(triangle, fill_reducing);
  const std::vector<int> place = postorder(tree);
  for (int& row : order.indices()) row = place[row];
  fronts = find_fronts(tree, place);
  std::vector<int> front_of(place.size());
  for (int f = 0; f < std::ssize(fronts); ++f)
    std::fill_n(front_of.begin() + fronts[f].first, fronts[f].pivots, f);

  // Each entry holds its own number, so that it can be followed through the permutation.
  SparseMatrix numbered = triangle;
  std::iota(numbered.valuePtr(), numbered.valuePtr() + numbered.nonZeros(), 0.0);
  SparseMatrix lower(triangle.rows(), triangle.cols());
  lower.selfadjointView<Eigen::Lower>() = numbered.selfadjointView<Eigen::Lower>().twistedBy(order);
  find_rows(lower, front_of);
  lay_out(front_of);
  find_targets(lower);
}

// A front's rows are those of its own columns and of its children.
void AssemblyTree::find_rows(const SparseMatrix& lower, const std::vector<int>& front_of) {
  std::vector<int> seen_by(front_of.size(), -1);
  std::vector<int> waiting;
  for (int f = 0; f < std::ssize(fronts); ++f) {
    Front& front = fronts[f];
    front.rows = std::ssize(rows);
    const auto add = [&](int row) {
      if (row < front.first + front.pivots || seen_by[row] == f) return;
      seen_by[row] = f;
      rows.push_back(row);
    };
    for (int j = front.first; j < front.first + front.pivots; ++j) {
      for (SparseMatrix::InnerIterator entry(lower, j); entry; ++entry) add(entry.index());
    }
    for (int c = 0; c < front.children; ++c, waiting.pop_back()) {
      const Front& child = fronts[waiting.back()];
      for (int i = 0; i < child.rest; ++i) add(rows[child.rows + i]);
    }
    std::sort(rows.begin() + front.rows, rows.end());
    if (front.rest == 0) continue;
    ++fronts[front_of[rows[front.rows]]].children;
    waiting.push_back(f);
  }
}

// Fronts at even and at odd depths have a stack each, so that none is moved over its children.
void AssemblyTree::lay_out(const std::vector<int>& front_of) {
  std::vector<int> side(fronts.size());
  for (Index f = std::ssize(fronts) - 1; f >= 0; --f) {
    if (fronts[f].rest > 0) side[f] = 1 - side[front_of[rows[fronts[f].rows]]];
  }
  std::array<Index, 2> tops{};
  std::array<Index, 2> peaks{};
  std::vector<Index> waiting;
  for (Index f = 0; f < std::ssize(fronts); ++f) {
    Front& front = fronts[f];
    front.panel = factor_size;
    factor_size += Index{front.size()} * front.pivots;
    largest_front = std::max(largest_front, front.size());
    for (int c = 0; c < front.children; ++c, waiting.pop_back()) tops[1 - side[f]] = waiting.back();
    front.update = tops[side[f]];
    tops[side[f]] += Index{front.rest} * front.rest;
    peaks[side[f]] = std::max(peaks[side[f]], tops[side[f]]);
    if (front.rest > 0) waiting.push_back(front.update);
  }
  for (Index f = 0; f < std::ssize(fronts); ++f) fronts[f].update += side[f] * peaks[0];
  stack_size = peaks[0] + peaks[1];
}

void AssemblyTree::find_targets(const SparseMatrix& lower) {
  targets.resize(lower.nonZeros());
  places.resize(rows.size());
  std::vector<int> local(lower.rows());
  std::vector<const Front*> waiting;
  for (const Front& front : fronts) {
    std::iota(local.begin() + front.first, local.begin() + front.first + front.pivots, 0);
    for (int i = 0; i < front.rest; ++i) local[rows[front.rows + i]] = front.pivots + i;
    for (Index j = 0; j < front.pivots; ++j) {
      for (SparseMatrix::InnerIterator entry(lower, front.first + j); entry; ++entry) {
        targets[static_cast<Index>(entry.value())] =
            front.panel + j * front.size() + local[entry.index()];
      }
    }
    for (int c = 0; c < front.children; ++c, waiting.pop_back()) {
      const Front& child = *waiting.back();
      for (Index k = child.rows; k < child.rows + child.rest; ++k) places[k] = local[rows[k]];
    }
    if (front.rest > 0) waiting.push_back(&front);
  }
}

}  // namespace bmoll
