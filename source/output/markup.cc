#include <alisio/output/markup.h>

namespace alisio {

std::string escaped(std::string_view text) {
  std::string markup;
  for (const char c : text)
    if (c == '&')
      markup += "&amp;";
    else if (c == '<')
      markup += "&lt;";
    else if (c == '>')
      markup += "&gt;";
    else if (c == '"')
      markup += "&quot;";
    else if (c == '\'')
      markup += "&#39;";
    else // XML has no way to write a control character
      markup += static_cast<unsigned char>(c) < ' ' && c != '\n' ? ' ' : c;
  return markup;
}

} // namespace alisio
