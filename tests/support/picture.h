#pragma once

#include <array>
#include <filesystem>

namespace alisio::test {

/// How many pixels of a picture differ from a colour by at most `tolerance` in red, green and blue.
int pixels_near(const std::filesystem::path& picture, const std::array<int, 3>& colour, int tolerance = 10);

} // namespace alisio::test
