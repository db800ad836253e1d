#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Names and numbers in UTF-8 text. A returned view points into the argument.
namespace alisio {

std::string_view trim(std::string_view text);
/// Trimmed, and without a pair of quotation marks around it, straight or curly.
std::string_view unquote(std::string_view text);
bool starts_with(std::string_view text, std::string_view start);
bool ends_with(std::string_view text, std::string_view end);

/// The trimmed pieces between separators: one more than there are separators.
std::vector<std::string_view> split(std::string_view text, char separator);
/// Removes the next line from the front of `text`, and returns it without its line break.
std::string_view take_line(std::string_view& text);
/// Removes the next run of non-blank characters from the front of `text`; empty when there is none.
std::string_view take_word(std::string_view& text);
std::string join(const std::vector<std::string>& pieces, std::string_view separator = ", ");

/// The form in which names are compared: lower case, trimmed, with single spaces.
std::string fold(std::string_view name);
inline bool same_name(std::string_view a, std::string_view b) {
  return fold(a) == fold(b);
}

/// The valid name that `name` is probably a misspelling of.
std::optional<std::string> nearest_name(std::string_view name, const std::vector<std::string>& valid);
/// The end of a message about an unknown name: `Did you mean 'Step'? Valid keys: End, Step.`
std::string suggest(std::string_view name, const std::vector<std::string>& valid,
                    std::string_view plural = "names");
/// A user's text made fit for a message: shortened, and without control characters.
std::string excerpt(std::string_view text, std::size_t longest = 80);

/// A finite number and nothing else but blanks, in any locale: `-1.5`, `+.5e3`, Fortran's `1.5D-3`.
std::optional<double> parse_number(std::string_view text);
/// Digits with an optional sign, and nothing else but blanks.
std::optional<std::int64_t> parse_integer(std::string_view text);

} // namespace alisio
