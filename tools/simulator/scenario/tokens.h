// The words, numbers, strings and symbols of a text in Protobuf's text format or in JSON.
#pragma once

#include <string>

#include "google/protobuf/io/tokenizer.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"

namespace nrsched::sim {

// The text must outlive it. What is malformed is left for a parser to report.
class Tokens : private google::protobuf::io::ErrorCollector {
 public:
  using Tokenizer = google::protobuf::io::Tokenizer;
  using Token = Tokenizer::Token;

  explicit Tokens(const std::string& text)
      : stream_(text.data(), static_cast<int>(text.size())), tokenizer_(&stream_, this) {
    tokenizer_.set_comment_style(Tokenizer::SH_COMMENT_STYLE);
    tokenizer_.Next();
  }

  const Token& next() { return tokenizer_.current(); }
  bool done() { return next().type == Tokenizer::TYPE_END; }

  Token Take() {
    Token token = next();
    tokenizer_.Next();
    return token;
  }
  bool TakeIf(const char* text) {
    if (next().text != text) return false;
    tokenizer_.Next();
    return true;
  }

 private:
  void AddError(int /*line*/, int /*column*/, const std::string& /*message*/) override {}

  google::protobuf::io::ArrayInputStream stream_;
  Tokenizer tokenizer_;
};

}  // namespace nrsched::sim
