#include "dsl/read/fields.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/support/error.hpp"
#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/limits.hpp"
#include "dsl/read/none.hpp"
#include "dsl/read/yaml_screen.hpp"

namespace bmoll::dsl {
namespace {

constexpr std::int64_t format_version = 1;

bool starts_with_digit(std::string_view text) {
  return !text.empty() && text.front() >= '0' && text.front() <= '9';
}

std::string_view describe(const YamlNode& node) {
  return node.is_list() ? "a list" : node.is_map() ? "a map" : "a single value";
}

/// What follows a plain scalar that stands on one line; empty for any other node.
std::string_view text_after(const YamlNode& node) {
  const std::string_view rest = std::string_view(node.text.source->text).substr(node.text.position);
  return node.plain && rest.starts_with(node.text.value) ? rest.substr(node.text.value.size()) : "";
}

/// The causes of a key that nobody meant to write: `{min: 0,5}` and `{min:0}`.
void refuse_accidental_key(const YamlNode::Entry& entry) {
  if (!entry.value->is_empty()) return;
  const Text& key = entry.key;
  if (starts_with_digit(key.value) && key.position > 0 &&
      key.source->text[key.position - 1] == ',') {
    fail(key, 0, "inside {...} a comma ends the value, so a decimal comma cannot be used",
         "write a decimal point; put a list in [...]");
  }
  if (const std::size_t at = key.value.find_first_of(":="); at != none && at > 0) {
    fail(key, at, "a key and its value need a colon and a space between them");
  }
}

/// `[0,5, 1,5]`: whole numbers, some joined in pairs by a bare comma and some set off by a space.
void refuse_decimal_commas(const YamlNode& list) {
  const YamlNode* joined = nullptr;
  bool spaced = false;
  bool is_fraction = false;
  for (const YamlPointer& item : list.items) {
    if (item->text.value.find('.') != none) return;
    const std::string_view after = text_after(*item);
    const bool joins = after.starts_with(',') && starts_with_digit(after.substr(1)) &&
                       parse_integer(item->text.value);
    if (joins && is_fraction) return;
    if (joins && joined == nullptr) joined = item.get();
    spaced = spaced || after.starts_with(", ");
    is_fraction = joins;
  }
  if (joined == nullptr || !spaced) return;
  fail(joined->text, joined->text.value.size(),
       "this may be a decimal comma, but in a list it separates two numbers",
       "write a decimal point, or put a space after every comma");
}

/// `x #+ y` is x. A row of `#----` is plainly a comment.
void refuse_cut_by_comment(const YamlNode& node) {
  const std::string_view after = text_after(node);
  const std::size_t hash = after.find_first_not_of(" \t");
  if (hash == none || hash + 2 >= after.size() || after[hash] != '#') return;
  if (std::string_view("+-*/^").find(after[hash + 1]) == none ||
      after[hash + 2] == after[hash + 1]) {
    return;
  }
  fail({"", node.text.source, node.text.position + node.text.value.size() + hash}, 0,
       "YAML takes ' #' for the start of a comment, which would cut this expression short",
       "remove the '#', or mark a comment by a space after it or by quoting the expression");
}

std::string join_numbers(const YamlNode& node, std::string_view what) {
  if (!node.is_list()) return text_of(node, what).value;
  std::vector<std::string_view> numbers;
  for (const YamlPointer& item : items_of(node, what)) {
    const Text& number = text_of(*item, fmt::format("an entry of {}", what));
    if (const std::size_t at = number.value.find_first_of(",;:"); at != none) {
      fail(number, at, "expected one number here", decimal_comma_hint(number.value));
    }
    numbers.push_back(number.value);
  }
  return fmt::format("{}", fmt::join(numbers, ","));
}

std::string join_scenarios(const YamlNode& list) {
  std::vector<std::string> scenarios;
  for (const YamlPointer& item : items_of(list, "'scenarios'")) {
    if (!item->is_map()) {
      scenarios.push_back(join_numbers(*item, "a scenario"));
      continue;
    }
    const Fields fields(*item, "a scenario", {"weights", "probability"});
    scenarios.push_back(join_numbers(fields.require("weights"), "'weights'"));
    if (const YamlNode* probability = fields.find("probability")) {
      scenarios.back() += ":" + text_of(*probability, "'probability'").value;
    }
  }
  return fmt::format("{}", fmt::join(scenarios, "; "));
}

}  // namespace

Fields::Fields(const YamlNode& node, std::string what, const std::vector<std::string>& known)
    : node_(node), what_(std::move(what)) {
  for (const YamlNode::Entry& given : entries_of(node, what_)) {
    if (std::ranges::find(known, given.key.value) != known.end()) continue;
    const std::string nearest = did_you_mean(given.key.value, known);
    fail(given.key, 0,
         fmt::format("unknown key {} in {}{}{}", in_quotes(given.key.value), what_,
                     nearest.empty() ? "" : "; ", nearest),
         nearest.empty()
             ? fmt::format("check its indentation; the keys here are {}", fmt::join(known, ", "))
             : "");
  }
}

const YamlNode::Entry* Fields::entry(std::string_view key) const {
  for (const YamlNode::Entry& given : node_.entries) {
    if (given.key.value == key) return &given;
  }
  return nullptr;
}

const YamlNode* Fields::find(std::string_view key) const {
  const YamlNode::Entry* given = entry(key);
  return given != nullptr ? given->value.get() : nullptr;
}

const YamlNode& Fields::require(std::string_view key) const {
  const YamlNode* value = find(key);
  if (value == nullptr) fail(node_.text, 0, fmt::format("{} has no '{}'", what_, key));
  return *value;
}

std::string in_quotes(std::string_view name) {
  const std::string shown = fmt::format("{:.60}", name);
  return fmt::format("'{}{}'", shown, shown.size() < name.size() ? "..." : "");
}

const std::vector<YamlNode::Entry>& entries_of(const YamlNode& node, std::string_view what) {
  if (!node.is_map() && !node.is_empty()) {
    fail(node.text, 0,
         fmt::format("{} must be a map of 'key: value' pairs, not {}", what, describe(node)),
         node.is_list() ? "remove the dashes or square brackets"
                        : "each key needs a colon and a space after it");
  }
  for (const YamlNode::Entry& entry : node.entries) refuse_accidental_key(entry);
  return node.entries;
}

const std::vector<YamlPointer>& items_of(const YamlNode& list, std::string_view what) {
  if (list.is_scalar() || list.is_map()) {
    fail(list.text, 0, fmt::format("{} must be a list, not {}", what, describe(list)),
         "write it as [a, b], or one item to a line after '- '");
  }
  if (list.items.empty()) fail(list.text, 0, fmt::format("{} is empty", what));
  refuse_decimal_commas(list);
  return list.items;
}

NestedList nested_list_of(const YamlNode& list, std::string_view what) {
  NestedList nested{{}, {&list}};
  const std::string row_what = fmt::format("a row of {}", what);
  while (nested.items.front()->is_list() && std::ssize(nested.extents) < limits::array_rank) {
    const std::size_t length = nested.items.front()->items.size();
    std::vector<const YamlNode*> inner;
    for (const YamlNode* row : nested.items) {
      if (items_of(*row, row == &list ? what : row_what).size() != length) {
        fail(row->text, 0,
             fmt::format("this row of {} has {} entries, but the first has {}", what,
                         row->items.size(), length));
      }
      for (const YamlPointer& item : row->items) inner.push_back(item.get());
    }
    nested.extents.push_back(static_cast<std::ptrdiff_t>(length));
    nested.items = std::move(inner);
  }
  return nested;
}

std::vector<Text> sizes_of(const YamlNode& node) {
  if (!node.is_list()) return {expression_of(node, "'size'")};
  std::vector<Text> sizes;
  for (const YamlPointer& item : items_of(node, "'size'")) {
    sizes.push_back(expression_of(*item, "a size"));
  }
  if (std::ssize(sizes) > limits::array_rank) {
    fail(sizes[limits::array_rank], 0,
         fmt::format("an array is past the limit of {} sizes", limits::array_rank));
  }
  return sizes;
}

const Text& text_of(const YamlNode& node, std::string_view what) {
  if (node.is_list() || node.is_map()) {
    fail(node.text, 0, fmt::format("{} must be a single value, not {}", what, describe(node)),
         "if it is one, put it in quotes");
  }
  if (trim(node.text.value).empty()) fail(node.text, 0, fmt::format("{} has no value", what));
  return node.text;
}

Text expression_of(const YamlNode& node, std::string_view what) {
  if (node.is_map() && !node.entries.empty()) refuse_expression_as_key(node.entries.front().key);
  if (node.is_list() && node.text.source->text[node.text.position] == '-') {
    fail(node.text, 0,
         fmt::format("{} must be one expression, but YAML takes '- ' for a list", what),
         fmt::format("if it is a minus sign, remove the space after it, or {}", quote_hint));
  }
  Text expression = text_of(node, what);
  refuse_cut_by_comment(node);
  // YAML spells infinity `.inf`; expressions do not.
  const std::optional<double> number = parse_number(expression.value);
  if (number && std::isinf(*number)) expression.value = format_number(*number);
  return expression;
}

void refuse_expression_as_key(const Text& key) {
  const bool is_family = key.value.starts_with("for ") &&
                         (key.value.find("..") != none || key.value.find(" in ") != none);
  const bool in_subscript = std::ranges::count(key.value, '[') > std::ranges::count(key.value, ']');
  if (!is_family && !in_subscript && key.value.find('?') == none) return;
  fail(key, key.value.size(), "YAML takes ': ' for the end of a key, which splits this expression",
       is_family && !in_subscript ? "write a comma after the range, as in: for i in 1..n, x[i] >= 0"
                                  : quote_hint);
}

std::int64_t integer_of(const YamlNode& node, std::string_view what, std::int64_t least,
                        std::int64_t limit) {
  const Text& text = text_of(node, what);
  const std::optional<std::int64_t> whole = parse_integer(text.value);
  if (whole ? *whole > limit : parse_number(text.value) > static_cast<double>(limit)) {
    fail(text, 0, fmt::format("{} is past the limit of {}", what, limit));
  }
  if (!whole || *whole < least) {
    fail(text, 0,
         fmt::format("{} must be a whole number in plain digits, at least {}", what, least),
         decimal_comma_hint(text.value));
  }
  return *whole;
}

void check_version(const YamlNode& root) {
  for (const auto& [key, value] : root.entries) {
    if (key.value != "version") continue;
    const std::string& version = text_of(*value, "'version'").value;
    if (parse_number(version) > static_cast<double>(format_version)) {
      fail(
          value->text, 0,
          fmt::format(
              "this file has format version {:.20}, and this bmoll is too old: it reads version {}",
              version, format_version),
          "install a newer bmoll; 'version' names the file's format, not its revision");
    }
    integer_of(*value, "'version'", 1, format_version);
  }
}

std::string apply_option(Options& options, const Text& name, const YamlNode& value) {
  const Text* blamed = &name;
  const auto placed = [&](const auto& action) {
    try {
      action();
    } catch (const InputError& error) {
      fail(*blamed, 0, error.what());
    }
  };
  placed([&] { get_option(options, name.value); });
  const std::string what = in_quotes(name.value);
  std::string text = name.value == "scenarios" && value.is_list() ? join_scenarios(value)
                     : name.value == "dirichlet"                  ? join_numbers(value, what)
                                                                  : text_of(value, what).value;
  blamed = &value.text;
  placed([&] { set_option(options, name.value, text); });
  return text;
}

}  // namespace bmoll::dsl
