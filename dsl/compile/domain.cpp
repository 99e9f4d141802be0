#include "dsl/compile/domain.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/support/numbers.hpp"
#include "dsl/limits.hpp"

namespace bmoll::dsl {
namespace {

Index checked_count(double count, const Span& span) {
  if (!(count <= limits::terms_in_sum)) {
    span.fail(fmt::format("this expands to {:.0f} terms, past the limit of {}", count,
                          limits::terms_in_sum));
  }
  return static_cast<Index>(count);
}

double range_end(const Operand& ends, const Domain& domain, Index k, const Span& span) {
  const double end = as_whole(ends.value(k));
  if (std::isnan(end)) {
    span.fail(fmt::format("a range must run between whole numbers, not {}{}",
                          format_number(ends.value(k)), domain.where(k)),
              std::isfinite(ends.value(k)) ? "round with floor or ceil" : "");
  }
  return end;
}

}  // namespace

Domain Domain::through(const Access& inner, Index inner_count) const {
  Domain result{inner_count, {}, entry.after(inner, inner_count)};
  result.loops.reserve(loops.size() + 1);
  for (const Loop& loop : loops) {
    result.loops.push_back({loop.index, loop.values.through(inner, inner_count)});
  }
  return result;
}

std::string Domain::where(Index element) const {
  const std::string text = indices(element);
  return text.empty() ? text : ", where " + text;
}

std::string Domain::indices(Index element) const {
  std::string text;
  for (const Loop& loop : loops) {
    if (loop.index.empty()) continue;
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", loop.index,
                        format_number(loop.values.value(element)));
  }
  return text;
}

double as_whole(double value) {
  if (!(std::abs(value) < 0x1p53)) return not_a_number;
  const auto whole = static_cast<double>(static_cast<Index>(value + std::copysign(0.5, value)));
  return std::abs(value - whole) <= 8 * epsilon * std::abs(whole) ? whole : not_a_number;
}

Operand counting(double first, Index count) {
  if (count <= 1) return Operand::number(first);
  Matrix values(count, 1);
  for (int k = 0; k < count; ++k) values(k) = first + k;
  return Operand::constant(std::move(values));
}

Nest nest_range(const Domain& outer, std::string_view index, const Operand& first,
                const Operand& last, const Span& span) {
  const auto length = [&](Index k) {
    return std::max(range_end(last, outer, k, span) - range_end(first, outer, k, span) + 1, 0.0);
  };
  double total = 0;
  for (Index k = 0; k < outer.count; ++k) total += length(k);
  const Index count = checked_count(total, span);
  Nest nest{{}, Access::only(0)};
  if (outer.count == 1) {
    nest.inner = outer.through(nest.parent, count);
    nest.inner.loops.push_back({index, counting(as_whole(first.value(0)), count)});
    return nest;
  }
  std::vector<int> parents(count);
  Matrix values(count, 1);
  nest.per_parent = count / std::max<Index>(outer.count, 1);
  for (Index k = 0, at = 0; k < outer.count; ++k) {
    const double start = as_whole(first.value(k));
    const auto steps = static_cast<Index>(length(k));
    if (steps != nest.per_parent) nest.per_parent = 0;
    for (int step = 0; step < steps; ++step, ++at) {
      parents[at] = static_cast<int>(k);
      values(at) = start + step;
    }
  }
  nest.parent = Access::of(std::move(parents));
  nest.inner = outer.through(nest.parent, count);
  nest.inner.loops.push_back({index, Operand::constant(std::move(values))});
  return nest;
}

Nest nest_entries(const Domain& outer, Index length, const Span& span) {
  const Index count =
      checked_count(static_cast<double>(outer.count) * static_cast<double>(length), span);
  Nest nest{{}, Access::only(0), length};
  Access entry;
  if (outer.count > 1) {
    std::vector<int> parents(count), entries(count);
    for (int k = 0, at = 0; k < outer.count; ++k) {
      for (int j = 0; j < length; ++j, ++at) {
        parents[at] = k;
        entries[at] = j;
      }
    }
    nest.parent = Access::of(std::move(parents));
    entry = Access::of(std::move(entries));
  }
  nest.inner = outer.through(nest.parent, count);
  nest.inner.entry = std::move(entry);
  return nest;
}

}  // namespace bmoll::dsl
