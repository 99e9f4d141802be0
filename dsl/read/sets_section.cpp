#include "dsl/read/sets_section.hpp"

#include <fmt/format.h>

#include "core/support/numbers.hpp"

namespace bmoll::dsl {
namespace {

void add_once(LabelSet& set, const Text& label, std::string_view hint) {
  if (set.add(label)) return;
  fail(label, 0,
       fmt::format("the label {} is repeated in the set '{}'; it is first at {}",
                   in_quotes(label.value), set.name(),
                   place_of(set.origin(set.find(label.value).value_or(0)))),
       hint);
}

bool wants_distinct(const Fields& fields) {
  const YamlNode* node = fields.find("distinct");
  if (node == nullptr) return false;
  const std::optional<bool> flag = parse_flag(text_of(*node, "'distinct'").value);
  if (!flag) fail(node->text, 0, "'distinct' must be true or false");
  return *flag;
}

void read_labels(LabelSet& set, const YamlNode& node, const std::string& what, DataFiles& files) {
  const Fields fields(
      node, what,
      {"file", "column", "columns", "distinct", "delimiter", "first_line", "last_line"});
  const Text& file = text_of(fields.require("file"), "'file'");
  CsvRequest request = read_request(fields);
  if (request.names.empty()) fail(file, 0, what + " has no 'column'", "name the column of labels");
  request.label_columns = request.names.size();
  const bool distinct = wants_distinct(fields);
  for (const Text& label : read_labelled_csv(files.open(file), request).labels) {
    if (distinct) {
      set.add(label);
    } else {
      add_once(set, label, "to take each label once, add 'distinct: true' beside 'file'");
    }
  }
}

}  // namespace

std::vector<SetSpec> read_sets_section(const YamlNode& section, DataFiles& files) {
  std::vector<SetSpec> sets;
  for (const auto& [name, node] : entries_of(section, "'sets'")) {
    const std::string what = "the set " + in_quotes(name.value);
    auto set = std::make_shared<LabelSet>(name.value);
    if (node->is_map()) {
      read_labels(*set, *node, what, files);
    } else {
      for (const YamlPointer& item : items_of(*node, what)) {
        add_once(*set, text_of(*item, "a label"), {});
      }
    }
    sets.push_back({name, std::move(set)});
  }
  return sets;
}

}  // namespace bmoll::dsl
