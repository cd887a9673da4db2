#include "capture/logs/read_ahead.h"

#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <stdexcept>

namespace treadlight {
namespace {

struct Number {
  int value = 0;
  int square = 0;
};

/// Counts from 0, and stops before `end`.
std::function<bool(Number&)> counter(int end) {
  return [next = 0, end](Number& number) mutable {
    number.value = next++;
    return number.value < end;
  };
}

void square(Number& number) { number.square = number.value * number.value; }

TEST(ReadAhead, ItemsComeInOrderAndCompleteOnAnyNumberOfThreads) {
  for (const int threads : {1, 2, 5}) {
    ReadAhead<Number> ahead(counter(500), square, threads);
    for (int expected = 0; expected < 500; ++expected) {
      const Number* number = ahead.next();
      ASSERT_NE(number, nullptr);
      ASSERT_EQ(number->square, expected * expected);
    }
    EXPECT_EQ(ahead.next(), nullptr);
    EXPECT_EQ(ahead.next(), nullptr);
  }
}

TEST(ReadAhead, TwoThreadsCompleteTwoItemsAtOnce) {
  std::atomic<int> begun = 0;
  const auto wait_for_the_other = [&](Number& number) {
    ++begun;
    for (int tries = 0; begun < 2 && tries < 60'000; ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    number.square = begun;
  };
  ReadAhead<Number> ahead(counter(2), wait_for_the_other, 2);
  EXPECT_EQ(ahead.next()->square, 2);
}

TEST(ReadAhead, AFailureIsThrownAfterTheItemsBeforeIt) {
  const auto fail_at_20 = [](Number& number) {
    if (number.value == 20) throw std::runtime_error("20");
  };
  for (const int threads : {1, 3}) {
    ReadAhead<Number> in_completing(counter(99), fail_at_20, threads);
    ReadAhead<Number> in_filling(
        [&, count = counter(99)](Number& number) { return count(number), fail_at_20(number), true; }, square,
        threads);
    for (ReadAhead<Number>* ahead : {&in_completing, &in_filling}) {
      for (int expected = 0; expected < 20; ++expected) ASSERT_EQ(ahead->next()->value, expected);
      EXPECT_THROW(ahead->next(), std::runtime_error);
    }
  }
}

}  // namespace
}  // namespace treadlight
