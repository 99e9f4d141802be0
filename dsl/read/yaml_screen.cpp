#include "dsl/read/yaml_screen.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "core/support/limits.hpp"
#include "core/support/numbers.hpp"
#include "dsl/read/none.hpp"

namespace bmoll::dsl {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\0'; }

bool contains(std::string_view text, std::string_view part) { return text.find(part) != none; }

std::string_view rest_of_line(std::string_view text, std::size_t start) {
  return text.substr(start, text.find('\n', start) - start);
}

std::string_view without_comment(std::string_view line) {
  for (std::size_t at = line.find('#'); at != none; at = line.find('#', at + 1)) {
    if (at == 0 || is_blank(line[at - 1])) return line.substr(0, at);
  }
  return line;
}

/// Text copied from a web page or a PDF brings these along.
void replace_odd_spaces(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size();) {
    const std::string_view rest = std::string_view(text).substr(i);
    if (static_cast<unsigned char>(text[i]) < 0x80) {
      text[kept++] = text[i] == '\f' ? ' ' : text[i];
      ++i;
    } else if (rest.starts_with("\u200B")) {
      i += 3;
    } else if (rest.starts_with("\u00A0") || rest.starts_with("\u2009") ||
               rest.starts_with("\u202F")) {
      i += rest.starts_with("\u00A0") ? 2 : 3;
      text[kept++] = ' ';
    } else {
      text[kept++] = text[i++];
    }
  }
  text.resize(kept);
}

/// Counts brackets and separators, which bound the parser's time and the memory of its look-ahead.
/// It cannot tell those inside a scalar, so the exact limits are applied while parsing.
class Tally {
 public:
  bool inside_brackets() const { return depth_ > 0; }

  void add_line(const Text& file, std::size_t start, std::size_t size) {
    const std::string& text = file.source->text;
    for (std::size_t at = start; at < start + size; ++at) {
      const char c = text[at];
      if (c == '[' || c == '{') ++depth_;
      if (c == ']' || c == '}') depth_ = std::max<std::int64_t>(depth_ - 1, 0);
      const bool indicator = (c == '-' || c == ':' || c == '?') && is_blank(text[at + 1]);
      const bool property = (c == '&' || c == '!') && (at == start || is_blank(text[at - 1]));
      if (c == ',' || c == '[' || c == '{' || indicator || property) ++separators_;
      if (c == ':' && indicator && depth_ == 0) ++separators_;  // A key and its value.
      if (depth_ > 16 * limits::nesting) refuse_nesting({"", file.source, at});
      if (separators_ > limits::yaml_nodes) refuse_node_count({"", file.source, at});
    }
  }

 private:
  std::int64_t depth_ = 0;
  std::int64_t separators_ = 0;
};

/// The first quote up to the line of `end` that starts a value and does not close on its own line.
std::size_t find_open_quote(std::string_view text, std::size_t end) {
  for (std::size_t start = 0; start <= end && start < text.size();) {
    const std::string_view line = rest_of_line(text, start);
    char previous = '-';
    for (std::size_t at = 0; at < line.size() && line[at] != '#'; ++at) {
      if ((line[at] == '"' || line[at] == '\'') && contains("-:,[{", {&previous, 1})) {
        const std::size_t close = closing_quote(line, at);
        if (close == none) return start + at;
        at = close;
      }
      if (!is_blank(line[at])) previous = line[at];
    }
    start += line.size() + 1;
  }
  return none;
}

/// The innermost `[` or `{` that is still open at `end`.
std::size_t find_open_bracket(std::string_view text, std::size_t end) {
  std::vector<std::size_t> open;
  for (std::size_t start = 0; start < end; start += rest_of_line(text, start).size() + 1) {
    const std::size_t stop =
        std::min(end, start + without_comment(rest_of_line(text, start)).size());
    for (std::size_t at = start; at < stop; ++at) {
      if (text[at] == '[' || text[at] == '{') open.push_back(at);
      if ((text[at] == ']' || text[at] == '}') && !open.empty()) open.pop_back();
    }
  }
  return open.empty() ? none : open.back();
}

[[noreturn]] void explain_brackets(const Text& place) {
  const std::string_view text = place.source->text;
  if (text.substr(place.position).starts_with('[')) {
    fail(place, 0, "inside [...] or {...}, YAML takes this '[' for the start of a list",
         quote_hint);
  }
  const std::size_t open = find_open_bracket(text, place.position);
  if (open == none) fail(place, 0, "the brackets do not match here", quote_hint);
  if (contains(text.substr(open, place.position - open), "\n")) {
    fail({"", place.source, open}, 0,
         fmt::format("this '{}' is not closed, or a comma is missing inside it", text[open]));
  }
  fail(place, 0, fmt::format("expected ',' or '{}' here", text[open] == '[' ? ']' : '}'),
       fmt::format("if this is part of an expression, {}", quote_hint));
}

}  // namespace

void screen_yaml(const std::shared_ptr<Source>& source) {
  std::string& text = source->text;
  replace_odd_spaces(text);
  const auto control = std::ranges::find_if(
      text, [](unsigned char c) { return (c < ' ' && c != '\t' && c != '\n') || c == 0x7F; });
  if (control != text.end()) {
    fail({"", source, static_cast<std::size_t>(control - text.begin())}, 0,
         fmt::format("there is a control character (code {}) here", static_cast<int>(*control)),
         "delete it; it may be invisible in your editor");
  }
  const Text file{"", source, 0};
  Tally tally;
  for (std::size_t start = 0; start < text.size();) {
    const std::string_view line = rest_of_line(text, start);
    if (line.starts_with("```")) text[start] = '#';
    const std::string_view content = without_comment(line);
    const std::size_t indent = std::min(content.find_first_not_of(" \t"), content.size());
    if (const std::size_t tab = line.substr(0, indent).find('\t'); tab != none) {
      if (indent < content.size() && !tally.inside_brackets()) {
        fail({"", source, start + tab}, 0, "this line is indented with a tab, which YAML forbids",
             "indent with spaces");
      }
      std::fill_n(&text[start], indent, ' ');
    }
    // A '#' before a quote may be inside it, and then starts no comment.
    const bool quoted = line.find_first_of("\"'", content.size()) != none;
    tally.add_line(file, start, quoted ? line.size() : content.size());
    start += line.size() + 1;
  }
}

std::size_t closing_quote(std::string_view text, std::size_t start) {
  const char quote = text[start];
  for (std::size_t at = start + 1; at < text.size(); ++at) {
    if (quote == '"' ? text[at] == '\\' : text.substr(at).starts_with("''")) {
      ++at;
    } else if (text[at] == quote) {
      return at;
    }
  }
  return none;
}

void refuse_second_document(const Text& place) {
  const std::string_view text = place.source->text;
  bool marked = contains(text.substr(0, place.position), "\n...");
  for (std::size_t start = place.position; start < text.size();) {
    const std::string_view line = rest_of_line(text, start);
    const std::string_view content = trim(without_comment(line));
    marked = marked || content.starts_with("---");
    if (!content.empty() && content != "---" && content != "...") {
      const Text here{"", place.source, static_cast<std::size_t>(content.data() - text.data())};
      if (marked) {
        fail(here, 0, "a second YAML document starts here, and it would be ignored",
             "remove the '---' or '...' line that divides the file");
      }
      fail(here, 0, "this is outside the YAML document, which has ended above",
           "no line may be indented less than the first; look also for a stray bracket or comma");
    }
    start += line.size() + 1;
  }
}

void explain_syntax_error(const Text& place, std::string_view complaint) {
  const std::string_view text = place.source->text;
  if (const std::size_t quote = find_open_quote(text, place.position); quote != none) {
    refuse_unclosed_quote({"", place.source, quote});
  }
  if (contains(complaint, "flow")) explain_brackets(place);
  if (contains(complaint, "escape") || contains(complaint, "hex") ||
      contains(complaint, "unicode")) {
    fail(place, 0, "inside double quotes, a backslash starts an escape, and this is not one",
         "use single quotes, or forward slashes in a path");
  }
  if (contains(complaint, "anchor") || contains(complaint, "alias")) {
    fail(place, 0,
         fmt::format("YAML takes a leading '&' or '*' for an anchor or alias: {}", complaint),
         fmt::format("if it is neither, {}", quote_hint));
  }
  if (contains(complaint, "map value")) {
    fail(place, 0, "YAML takes this ':' for the end of a key, but no key can stand here",
         fmt::format("check the indentation, and that the key above has its ': '; or {}",
                     quote_hint));
  }
  if (contains(complaint, "block entry")) {
    fail(place, 0, "YAML takes this '- ' for a list item, but no list can start here",
         fmt::format("start a list on a line of its own; if it is a minus sign, {}", quote_hint));
  }
  if (contains(complaint, "end of")) {
    fail(place, 0, "this does not fit into the list or map above it",
         fmt::format("line it up with its neighbours; if it continues an expression, {}",
                     quote_hint));
  }
  fail(place, 0, fmt::format("this is not valid YAML ({})", complaint),
       fmt::format("if it is an expression, {}", quote_hint));
}

void refuse_unclosed_quote(const Text& place) {
  fail(place, 0, "this quote is not closed, so it swallows the lines below it",
       "add the closing quote");
}

void refuse_nesting(const Text& place) {
  fail(place, 0,
       fmt::format("lists and maps are nested deeper than the limit of {}", limits::nesting));
}

void refuse_node_count(const Text& place) {
  fail(place, 0,
       fmt::format("the file holds more than the limit of {} items, with its aliases written out",
                   limits::yaml_nodes),
       "keep large data in a CSV file");
}

}  // namespace bmoll::dsl
