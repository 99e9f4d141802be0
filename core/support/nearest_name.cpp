#include "core/support/nearest_name.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>

namespace bmoll {
namespace {

/// Bounds the quadratic cost of a comparison.
constexpr std::size_t longest_name = 200;

bool same_letter(char a, char b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return lower(a) == lower(b);
}

/// Insertions, deletions, replacements and swaps of neighbours; a change of case is free.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = old[j - 1] + (same_letter(a[i - 1], b[j - 1]) ? 0 : 1);
      row[j] = std::min({replaced, old[j] + 1, row[j - 1] + 1});
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1])) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

/// As `tol` is of `tolerance`.
bool abbreviates(std::string_view part, std::string_view whole) {
  return part.size() >= 3 && equal_ignoring_case(part, whole.substr(0, part.size()));
}

}  // namespace

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, same_letter);
}

std::string did_you_mean(std::string_view name, const std::vector<std::string>& known) {
  const std::string* nearest = nullptr;
  std::size_t least = std::string::npos;
  for (const std::string& candidate : known) {
    const std::size_t length = std::max(name.size(), candidate.size());
    if (length > longest_name) continue;
    const std::size_t distance = edit_distance(name, candidate);
    const bool near = distance <= (length + 1) / 3 || abbreviates(name, candidate) ||
                      abbreviates(candidate, name);
    if (near && distance < least) {
      nearest = &candidate;
      least = distance;
    }
  }
  return nearest != nullptr ? "did you mean '" + *nearest + "'?" : "";
}

}  // namespace bmoll
