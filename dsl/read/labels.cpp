#include "dsl/read/labels.hpp"

#include <fmt/format.h>

#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/limits.hpp"
#include "dsl/read/decode.hpp"
#include "dsl/read/fields.hpp"

namespace bmoll::dsl {
namespace {

/// Trimmed, with one plain space for each run of spaces inside.
std::string tidy_label(std::string_view label) {
  std::string tidy;
  for (label = trim(label); !label.empty();) {
    const std::string_view rest = trim(label);
    if (rest.size() < label.size()) tidy += ' ';
    tidy += rest.front();
    label = rest.substr(1);
  }
  return compose_accents(tidy);
}

}  // namespace

bool LabelSet::add(const Text& label) {
  if (size() >= limits::labels) {
    fail(label, 0,
         fmt::format("the set '{}' passes the limit of {} labels", name_, limits::labels));
  }
  std::string tidy = tidy_label(label.value);
  if (!positions_.try_emplace(tidy, size()).second) return false;
  for (std::string& reading : other_readings(tidy)) {
    other_spellings_.try_emplace(std::move(reading), size());
  }
  labels_->push_back(std::move(tidy));
  source_ = label.source;
  places_.push_back(label.position);
  return true;
}

std::optional<int> LabelSet::find(std::string_view label) const {
  const std::string tidy = tidy_label(label);
  for (const auto* known : {&positions_, &other_spellings_}) {
    if (const auto found = known->find(tidy); found != known->end()) return found->second;
  }
  for (const std::string& reading : other_readings(tidy)) {
    if (const auto found = positions_.find(reading); found != positions_.end()) {
      return found->second;
    }
  }
  return std::nullopt;
}

std::string LabelSet::lacks(std::string_view label) const {
  const std::string nearest = did_you_mean(label, *labels_);
  return fmt::format("{} is not in the set '{}'{}{}", in_quotes(label), name_,
                     nearest.empty() ? "" : "; ", nearest);
}

}  // namespace bmoll::dsl
