#include "tools/csv/text_file.h"

#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace nrsched::csv {
namespace {

using std::string_view_literals::operator""sv;

absl::StatusOr<std::string> ReadBytes(const std::string& path) {
  std::FILE* file = path == "-" ? stdin : std::fopen(path.c_str(), "rb");
  if (file == nullptr) return absl::NotFoundError(std::strerror(errno));
  // The size of a pipe shows only by reading.
  struct stat facts{};
  bool too_large =
      fstat(fileno(file), &facts) == 0 && std::cmp_greater(facts.st_size, kMaxFileBytes);
  std::string bytes;
  char buffer[1 << 16];
  while (!too_large && !std::feof(file) && !std::ferror(file)) {
    bytes.append(buffer, std::fread(buffer, 1, sizeof buffer, file));
    too_large = bytes.size() > kMaxFileBytes;
  }
  const int error = std::ferror(file) ? errno : 0;
  if (file != stdin) std::fclose(file);
  if (error != 0) return absl::InvalidArgumentError(std::strerror(error));
  if (too_large) return absl::InvalidArgumentError("the file is larger than 256 MiB");
  return bytes;
}

// By the byte-order mark or, without one, by the zero bytes of two ASCII characters.
const char* WideEncoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

absl::StatusOr<std::string> ToUtf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return absl::UnimplementedError(
        absl::StrFormat("this system cannot read %s; save the file as UTF-8", encoding));
  }
  std::string text(2 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  size_t unread = bytes.size();
  size_t unused = text.size();
  iconv(converter, &from, &unread, &to, &unused);
  iconv_close(converter);
  text.resize(text.size() - unused);
  if (unread == 0) return text;
  return absl::InvalidArgumentError(absl::StrFormat(
      "line %d is not valid %s", 1 + std::count(text.begin(), text.end(), '\n'), encoding));
}

}  // namespace

absl::StatusOr<std::string> ReadTextFile(const std::string& path) {
  absl::StatusOr<std::string> text = ReadBytes(path);
  if (!text.ok()) return text;
  if (text->starts_with("PK\3\4") || text->starts_with("\xd0\xcf\x11\xe0")) {
    return absl::InvalidArgumentError(
        "this is a workbook or an archive, not text; export it as text (a sheet as CSV)");
  }
  if (const char* encoding = WideEncoding(*text)) text = ToUtf8(*std::move(text), encoding);
  if (!text.ok()) return text;
  // DOS ends a file with Ctrl-Z, and some programs pad it with zeros.
  text->erase(text->find_last_not_of("\x1a\0"sv) + 1);
  if (text->find('\0') != std::string::npos) {
    return absl::InvalidArgumentError("this is not a text file: it holds NUL bytes");
  }
  return PlainLines(*text);
}

// Files that were joined have a mark at the start of each.
std::string PlainLines(const std::string& text) {
  return absl::StrReplaceAll(
      text, {{"\xef\xbb\xbf", ""}, {"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}});
}

}  // namespace nrsched::csv
