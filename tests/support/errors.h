#pragma once

#include <gmock/gmock.h>

/// Expects `statement` to throw `Exception` with `words` in its message.
#define EXPECT_ERROR(statement, Exception, words)                                                            \
  EXPECT_THAT([&] { statement; }, testing::ThrowsMessage<Exception>(testing::HasSubstr(words)))
