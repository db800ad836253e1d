#include <alisio/input/csv.h>

#include <alisio/base/text.h>

#include <algorithm>

namespace alisio {
namespace {
bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

class CellReader {
public:
  CellReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  bool at_end() const { return rest_.empty(); }

  CsvRow take_row() {
    CsvRow row{line_, false, {}};
    skip_padding(rest_);
    // `#1` and `#N/A` are data.
    row.is_comment =
        starts_with(rest_, "#") && !(rest_.size() > 1 && is_digit(rest_[1])) && !starts_with(rest_, "#N/A");
    rest_.remove_prefix(row.is_comment ? 1 : 0);
    for (bool more = true; more;) {
      skip_padding(rest_);
      std::optional<std::string> quoted = take_quoted();
      std::string cell = quoted ? std::move(*quoted) : take_plain();
      if (separator_ == ' ' && !row.cells.empty() && (starts_with(cell, "(") || starts_with(cell, "[")))
        row.cells.back() += " " + cell; // a heading's unit
      else
        row.cells.push_back(std::move(cell));
      more = !rest_.empty() && rest_[0] != '\n';
      rest_.remove_prefix(rest_.empty() ? 0 : 1);
    }
    ++line_;
    while (!row.cells.empty() && row.cells.back().empty())
      row.cells.pop_back();
    return row;
  }

private:
  bool ends_cell(char c) const { return c == '\n' || c == separator_ || (separator_ == ' ' && c == '\t'); }

  void skip_padding(std::string_view& text) const {
    text.remove_prefix(std::min(text.find_first_not_of(separator_ == '\t' ? " " : " \t"), text.size()));
  }

  std::string take_plain() {
    const std::size_t size =
        std::find_if(rest_.begin(), rest_.end(), [&](char c) { return ends_cell(c); }) - rest_.begin();
    std::string cell(unquote(rest_.substr(0, size)));
    rest_.remove_prefix(size);
    return cell;
  }

  /// Quotation marks count only around a whole cell. Within it they are doubled.
  std::optional<std::string> take_quoted() {
    if (!starts_with(rest_, "\""))
      return std::nullopt;
    std::string cell;
    std::string_view after = rest_;
    do {
      const std::size_t close = after.find('"', 1);
      if (close == std::string_view::npos)
        return std::nullopt;
      cell.append(after.substr(1, close));
      after.remove_prefix(close + 1);
    } while (starts_with(after, "\""));
    cell.pop_back();
    if (separator_ != ' ')
      skip_padding(after);
    if (!after.empty() && !ends_cell(after[0]))
      return std::nullopt;
    rest_ = after;
    line_ += static_cast<Index>(std::count(cell.begin(), cell.end(), '\n'));
    return std::string(trim(cell));
  }

  std::string_view rest_;
  char separator_;
  Index line_ = 1;
};

/// Whether the text is like `-12,345,678`.
bool is_grouped(std::string_view text, char mark) {
  text.remove_prefix(starts_with(text, "-") || starts_with(text, "+") ? 1 : 0);
  if (text.size() < 5 || text.size() % 4 == 0 || text[0] == '0')
    return false;
  for (std::size_t i = 0; i < text.size(); ++i)
    if ((text.size() - i) % 4 == 0 ? text[i] != mark : !is_digit(text[i]))
      return false;
  return true;
}
} // namespace

std::vector<CsvRow> split_rows(std::string_view text, char separator, Index most_rows) {
  std::vector<CsvRow> rows;
  for (CellReader reader(text, separator); !reader.at_end() && count(rows) < most_rows;)
    if (CsvRow row = reader.take_row(); !row.cells.empty())
      rows.push_back(std::move(row));
  return rows;
}

std::optional<CellNumber> parse_cell_number(std::string_view text) {
  const std::size_t last_mark = text.find_last_of(".,");
  const char mark = last_mark == std::string_view::npos ? '\0' : text[last_mark];
  std::string plain(text.substr(0, last_mark));
  for (const char thousands : {' ', '\'', '.', ','})
    if (thousands != mark && is_grouped(plain, thousands))
      plain.erase(std::remove(plain.begin(), plain.end(), thousands), plain.end());
  if (mark != 0)
    plain.append(".").append(text.substr(last_mark + 1));
  const std::optional<double> value = parse_number(plain);
  if (!value)
    return std::nullopt;
  return CellNumber{*value, mark, is_grouped(text, mark)};
}

} // namespace alisio
