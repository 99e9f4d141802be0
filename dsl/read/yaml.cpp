#include "dsl/read/yaml.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <sstream>

#include "core/support/error.hpp"
#include "core/support/limits.hpp"
#include "dsl/read/decode.hpp"
#include "dsl/read/none.hpp"
#include "dsl/read/yaml_screen.hpp"

namespace bmoll::dsl {
namespace {

/// What a node amounts to with its aliases written out.
struct Extent {
  std::int64_t nodes = 1;
  std::int64_t bytes = 0;
  std::int64_t depth = 0;
};

struct Subtree {
  YamlPointer node;
  Extent extent;
};

struct OpenCollection {
  YamlNode node;
  YAML::anchor_t anchor = YAML::NullAnchor;
  bool flow = false;
  Extent extent;
  std::optional<Text> key;  ///< A map's key whose value is yet to come.
};

void refuse_repeated_keys(const YamlNode& map) {
  std::map<std::string_view, const Text*> seen;
  for (const YamlNode::Entry& entry : map.entries) {
    const auto [first, added] = seen.emplace(entry.key.value, &entry.key);
    if (added) continue;
    fail(entry.key, 0, fmt::format("'{:.60}' is given twice", entry.key.value),
         fmt::format("the first is at {}; keep one, or join them", place_of(*first->second)));
  }
}

/// Puts the entries of the maps under `<<` in its place. The map's own keys win, then earlier ones.
void merge(YamlNode& map) {
  const auto is_merge = [](const YamlNode::Entry& entry) { return entry.key.value == "<<"; };
  const auto place = std::ranges::find_if(map.entries, is_merge);
  if (place == map.entries.end()) return;
  std::set<std::string_view> present;
  for (const YamlNode::Entry& entry : map.entries) present.insert(entry.key.value);
  std::vector<YamlNode::Entry> merged(map.entries.begin(), place);
  for (const YamlPointer& other :
       place->value->is_list() ? place->value->items : std::vector{place->value}) {
    if (!other->is_map()) fail(place->key, 0, "'<<' merges a map, or a list of maps");
    for (const YamlNode::Entry& entry : other->entries) {
      if (present.insert(entry.key.value).second) merged.push_back(entry);
    }
  }
  merged.insert(merged.end(), place + 1, map.entries.end());
  map.entries = std::move(merged);
}

void refuse_split_expression(const Text& text) {
  if (std::ranges::count(text.value, '(') <= std::ranges::count(text.value, ')')) return;
  fail(text, text.value.size(),
       "a '(' is still open here, where YAML ends the item: inside [...] or {...} every comma does",
       quote_hint);
}

/// An item whose dash is one column too far right would be subtracted from the item above.
void refuse_misaligned_item(const Text& item) {
  if (item.value.find(" - ") == none) return;
  const std::string_view source = item.source->text;
  const std::size_t column = item.position - (source.substr(0, item.position).rfind('\n') + 1);
  std::size_t unmatched = item.value.size() - std::ranges::count(item.value, ' ');
  std::size_t line = item.position;
  for (std::size_t at = item.position; at < source.size() && unmatched > 0; ++at) {
    if (source[at] == '\n') line = at + 1;
    if (source[at] == '\n' || source[at] == ' ') continue;
    --unmatched;
    if (line != item.position && at - line < column && source.substr(at).starts_with("- ") &&
        source.find_first_not_of(' ', line) == at) {
      fail({"", item.source, at}, 0,
           "this '-' is not under the one above, so it would subtract this line from that item",
           "line it up to start a new item, or indent it further to subtract");
    }
  }
}

class TreeBuilder final : public YAML::EventHandler {
 public:
  explicit TreeBuilder(std::shared_ptr<const Source> source) : source_(std::move(source)) {}

  YamlPointer root() const { return root_; }

  Text place(const YAML::Mark& mark) const {
    return {"", source_, std::min<std::size_t>(std::max(mark.pos, 0), source_->text.size())};
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (root_) refuse_second_document(place(mark));
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    YamlNode node;
    // The mark is on whatever follows, often on the next line.
    const std::optional<Text> key = open_.empty() ? std::nullopt : open_.back().key;
    node.text = key ? Text{"", source_, key->position} : place(mark);
    add_new(std::move(node), anchor, {});
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    YamlNode node;
    node.kind = YamlNode::Kind::scalar;
    node.text = skip_properties(mark, tag);
    node.text.value = value;
    node.plain = !skip_opening(node.text);
    if (!node.plain) tidy_quoted(node.text);
    if (node.plain) node.text.value.resize(value.find_last_not_of(" \t") + 1);
    if (node.plain && !open_.empty()) {
      if (open_.back().flow) refuse_split_expression(node.text);
      if (!open_.back().flow && open_.back().node.is_list()) refuse_misaligned_item(node.text);
    }
    add_new(std::move(node), anchor, {1, std::ssize(value), 0});
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto target = anchors_.find(anchor);
    if (target == anchors_.end())
      fail(place(mark), 0, "this alias is inside the thing it stands for");
    if (++aliases_ > limits::aliases) {
      fail(place(mark), 0,
           fmt::format("the file has more than the limit of {} aliases", limits::aliases));
    }
    const Extent& extent = target->second.extent;
    if (std::ssize(open_) + extent.depth > limits::nesting) refuse_nesting(place(mark));
    count(extent, place(mark));
    attach(target->second);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    open(YamlNode::Kind::list, skip_properties(mark, tag), anchor, style);
  }
  void OnSequenceEnd() override { close(); }

  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    open(YamlNode::Kind::map, skip_properties(mark, tag), anchor, style);
  }
  void OnMapEnd() override {
    refuse_repeated_keys(open_.back().node);
    merge(open_.back().node);
    close();
  }

 private:
  /// The place after any anchor and tag. Refuses a tag that could be part of an expression.
  Text skip_properties(const YAML::Mark& mark, const std::string& tag) const {
    const std::string& text = source_->text;
    Text start = place(mark);
    std::size_t& at = start.position;
    while (text[at] == '&' || text[at] == '!' || text[at] == '#') {
      if (text[at] == '!' && !tag.starts_with("tag:yaml.org,2002:")) {
        fail(start, 0, "YAML takes a leading '!' for a tag, and would drop it", quote_hint);
      }
      at = text.find_first_of(text[at] == '#' ? "\n" : " \t\n,]}", at);
      at = std::min(text.find_first_not_of(" \t\n", at), text.size());
    }
    return start;
  }

  /// Moves past an opening quote or the first line of a block; false if there is neither.
  bool skip_opening(Text& scalar) const {
    const std::string& text = source_->text;
    const char first = text[scalar.position];
    if (first == '"' || first == '\'') {
      if (closing_quote(text, scalar.position) == none) {
        refuse_unclosed_quote({"", source_, scalar.position});
      }
      ++scalar.position;
    } else if (first == '|' || first == '>') {
      const std::size_t content = text.find_first_not_of(" \n", text.find('\n', scalar.position));
      if (!scalar.value.empty() && content != none) scalar.position = content;
    } else {
      return false;
    }
    return true;
  }

  /// Escapes can spell what the file itself may not hold.
  static void tidy_quoted(Text& text) {
    if (text.value.find('\0') != none) fail(text, 0, "this text holds an escaped NUL character");
    text.value = to_utf8(text.value);
    text.value.resize(text.value.find_last_not_of('\n') + 1);
  }

  void open(YamlNode::Kind kind, Text start, YAML::anchor_t anchor,
            YAML::EmitterStyle::value style) {
    if (std::ssize(open_) >= limits::nesting) refuse_nesting(start);
    OpenCollection& collection = open_.emplace_back();
    collection.node.kind = kind;
    collection.node.text = std::move(start);
    collection.anchor = anchor;
    collection.flow = style == YAML::EmitterStyle::Flow;
  }

  void close() {
    OpenCollection closed = std::move(open_.back());
    open_.pop_back();
    ++closed.extent.depth;
    add_new(std::move(closed.node), closed.anchor, closed.extent);
  }

  void count(const Extent& extent, const Text& where) {
    nodes_ += extent.nodes;
    bytes_ += extent.bytes;
    if (nodes_ > limits::yaml_nodes) refuse_node_count(where);
    if (bytes_ > limits::yaml_file_bytes) {
      fail(where, 0,
           fmt::format("with its aliases written out, the file is larger than the limit of {} MiB",
                       limits::yaml_file_bytes >> 20));
    }
  }

  void add_new(YamlNode node, YAML::anchor_t anchor, const Extent& extent) {
    count({1, std::ssize(node.text.value), 0}, node.text);
    const Subtree subtree{std::make_shared<const YamlNode>(std::move(node)), extent};
    if (anchor != YAML::NullAnchor) anchors_[anchor] = subtree;
    attach(subtree);
  }

  void attach(const Subtree& child) {
    if (open_.empty()) {
      if (!root_) root_ = child.node;
      return;
    }
    OpenCollection& parent = open_.back();
    parent.extent.nodes += child.extent.nodes;
    parent.extent.bytes += child.extent.bytes;
    parent.extent.depth = std::max(parent.extent.depth, child.extent.depth);
    if (parent.node.is_list()) {
      parent.node.items.push_back(child.node);
    } else if (parent.key) {
      parent.node.entries.push_back({std::move(*parent.key), child.node});
      parent.key.reset();
    } else if (child.node->is_scalar()) {
      parent.key = child.node->text;
    } else {
      fail(child.node->text, 0, "expected a name as the key here",
           "look for a stray comma, colon or bracket; a key called null needs quotes");
    }
  }

  std::shared_ptr<const Source> source_;
  YamlPointer root_;
  std::vector<OpenCollection> open_;
  std::map<YAML::anchor_t, Subtree> anchors_;
  std::int64_t aliases_ = 0;
  std::int64_t nodes_ = 0;
  std::int64_t bytes_ = 0;
};

}  // namespace

YamlPointer read_yaml(std::string_view bytes, const std::string& path) {
  if (std::ssize(bytes) > limits::yaml_file_bytes) {
    throw InputError(fmt::format("{}:1:1: the text is larger than the limit of {} MiB", path,
                                 limits::yaml_file_bytes >> 20));
  }
  const std::shared_ptr<Source> source = decode(std::string(bytes), path);
  screen_yaml(source);
  TreeBuilder builder(source);
  try {
    std::istringstream stream(source->text);
    YAML::Parser parser(stream);
    // Asking until there is no document would never end on a stray comma.
    if (parser.HandleNextDocument(builder)) parser.HandleNextDocument(builder);
  } catch (const YAML::Exception& error) {
    explain_syntax_error(builder.place(error.mark), to_utf8(error.msg));
  }
  if (!builder.root() || builder.root()->is_empty()) {
    fail({"", source, 0}, 0, "the file is empty, or holds only comments");
  }
  return builder.root();
}

}  // namespace bmoll::dsl
