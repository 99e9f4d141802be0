#include "dsl/read/keyed_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <unordered_map>

#include "core/support/nearest_name.hpp"
#include "dsl/limits.hpp"
#include "dsl/read/fields.hpp"

namespace bmoll::dsl {
namespace {

SetPointer set_named(const YamlNode& node, const std::vector<SetSpec>& sets) {
  const Text& name = text_of(node, "a set's name");
  std::vector<std::string> known;
  for (const SetSpec& set : sets) {
    if (set.name.value == name.value) return set.labels;
    known.push_back(set.name.value);
  }
  const std::string nearest = did_you_mean(name.value, known);
  fail(name, 0, "there is no set " + in_quotes(name.value),
       nearest.empty() ? "declare it under 'sets'" : nearest);
}

class KeyedTable {
 public:
  KeyedTable(const std::shared_ptr<const Source>& source, CsvRequest request, const Keys& keys)
      : keys_(keys), path_(source->path), width_(std::ssize(request.names)) {
    const std::ptrdiff_t rank = std::ssize(keys.sets) + (request.matrix ? 1 : 0);
    if (rank > limits::array_rank) {
      fail(keys.columns.back(), 0,
           fmt::format("this table is past the limit of {} indices", limits::array_rank));
    }
    rank_ = static_cast<int>(rank) + (keys.sets.empty() ? 1 : 0);
    sparse_ = keys.sets.size() == 2 && !request.matrix;
    double entries = static_cast<double>(width_);
    for (const SetPointer& set : keys.sets) entries *= set->size();
    if (!sparse_ && entries > static_cast<double>(request.most_entries)) {
      fail(request.names.front(), 0,
           fmt::format("this table takes the data past the limit of {} entries",
                       limits::data_entries));
    }
    request.label_columns = keys.columns.size() + (keys.positions_in ? width_ : 0);
    request.names.insert(request.names.end(), keys.columns.begin(), keys.columns.end());
    rows_ = read_labelled_csv(source, request);
    labels_in_row_ = request.label_columns;
    count_ = std::ssize(rows_.labels) / static_cast<std::ptrdiff_t>(labels_in_row_);
  }

  GivenData read() {
    std::vector<std::ptrdiff_t> extents;
    for (const SetPointer& set : keys_.sets) extents.push_back(set->size());
    if (extents.empty()) extents.push_back(count_);
    if (sparse_) return read_sparse(extents[0], extents[1]);
    std::ptrdiff_t cells = 1;
    for (const std::ptrdiff_t extent : extents) cells *= extent;
    extents.push_back(width_);
    extents.resize(limits::array_rank, 1);
    Array array{rank_, extents[0], extents[1], std::vector<double>(cells * width_), extents[2]};
    for (std::ptrdiff_t row = 0; row < count_; ++row) {
      const std::ptrdiff_t cell = keys_.sets.empty() ? row : cell_of(row);
      for (std::ptrdiff_t j = 0; j < width_; ++j) array.values[cell + cells * j] = value(row, j);
    }
    if (keys_.sets.size() == 1) require_every_label(*keys_.sets[0]);
    return array;
  }

 private:
  static int position(const Text& label, const LabelSet& set) {
    const std::optional<int> found = set.find(label.value);
    if (!found) fail(label, 0, set.lacks(label.value));
    return *found;
  }

  [[nodiscard]] const Text& key(std::ptrdiff_t row, std::size_t k) const {
    return rows_.labels[(row + 1) * labels_in_row_ - keys_.sets.size() + k];
  }

  [[nodiscard]] double value(std::ptrdiff_t row, std::ptrdiff_t j) const {
    if (!keys_.positions_in) return rows_.numbers[row * width_ + j];
    return position(rows_.labels[row * labels_in_row_ + j], *keys_.positions_in) + 1;
  }

  /// With the first key running fastest.
  std::ptrdiff_t cell_of(std::ptrdiff_t row) {
    std::ptrdiff_t cell = 0;
    std::ptrdiff_t stride = 1;
    for (std::size_t k = 0; k < keys_.sets.size(); stride *= keys_.sets[k++]->size()) {
      cell += stride * position(key(row, k), *keys_.sets[k]);
    }
    const auto [earlier, added] = filled_.try_emplace(cell, row);
    if (added) return cell;
    std::vector<std::string> shown(keys_.sets.size());
    for (std::size_t k = 0; k < shown.size(); ++k) shown[k] = in_quotes(key(row, k).value);
    fail(key(row, 0), 0,
         fmt::format("the row for {} is repeated; it is first at {}", fmt::join(shown, " and "),
                     place_of(key(earlier->second, 0))));
  }

  SparseData read_sparse(std::ptrdiff_t rows, std::ptrdiff_t columns) {
    SparseData matrix{rows, columns};
    for (std::ptrdiff_t row = 0; row < count_; ++row) {
      const std::ptrdiff_t cell = cell_of(row);
      matrix.entries.push_back(
          {static_cast<int>(cell % rows), static_cast<int>(cell / rows), value(row, 0)});
    }
    return matrix;
  }

  void require_every_label(const LabelSet& set) const {
    for (int k = 0; k < set.size(); ++k) {
      if (filled_.contains(k)) continue;
      fail(set.origin(k), 0,
           fmt::format("the label {} of the set '{}' is missing from the column {} of {}",
                       in_quotes(set[k]), set.name(), in_quotes(keys_.columns[0].value), path_));
    }
  }

  const Keys& keys_;
  std::string path_;
  std::ptrdiff_t width_;  ///< The columns of values.
  int rank_ = 1;
  bool sparse_ = false;
  LabelledRows rows_;
  std::size_t labels_in_row_ = 0;
  std::ptrdiff_t count_ = 0;
  std::unordered_map<std::ptrdiff_t, std::ptrdiff_t> filled_;  ///< The row that gave each cell.
};

}  // namespace

Keys read_keys(const YamlNode& data, const std::vector<SetSpec>& sets) {
  Keys keys;
  for (const auto& [key, value] : data.entries) {
    if (key.value == "in") keys.positions_in = set_named(*value, sets);
    if (key.value != "by") continue;
    if (value->entries.empty()) {
      fail(key, 0, "'by' pairs a column of labels with its set", "write by: {COLUMN: SET}");
    }
    for (const auto& [column, set] : entries_of(*value, "'by'")) {
      keys.columns.push_back(column);
      keys.sets.push_back(set_named(*set, sets));
    }
  }
  return keys;
}

GivenData read_keyed_table(const std::shared_ptr<const Source>& source, CsvRequest request,
                           const Keys& keys) {
  return KeyedTable(source, std::move(request), keys).read();
}

}  // namespace bmoll::dsl
