// What scsynth uses of Boost.Filesystem, on the standard library. Debian has no Boost libraries for Windows.
#pragma once

#include <boost/system/error_code.hpp>
#include <codecvt>
#include <filesystem>
#include <fstream>
#include <locale>

namespace boost::filesystem {

using std::filesystem::exists;
using std::filesystem::is_directory;
using Utf8 = std::codecvt_utf8_utf16<wchar_t>;

// Narrow paths are in UTF-8, as scsynth's arguments are.
struct path : std::filesystem::path {
    using Base = std::filesystem::path;
    using Base::Base;
    using Base::string;
    path(const Base& other) : Base(other) {}
    path(const std::string& text) : Base(std::wstring_convert<Utf8>().from_bytes(text)) {}
    path(const char* text) : path(std::string(text)) {}
    path(char* text) : path(std::string(text)) {}
    path(const std::string& text, const Utf8&) : path(text) {}
    std::string string(const Utf8&) const { return string(); }
    path operator/(const Base& other) const { return static_cast<const Base&>(*this) / other; }
    bool filename_is_dot() const { return filename() == "."; }
    bool filename_is_dot_dot() const { return filename() == ".."; }
};

enum class symlink_option { recurse };

struct recursive_directory_iterator {
    std::filesystem::recursive_directory_iterator inner;
    std::error_code error;
    recursive_directory_iterator() = default;
    recursive_directory_iterator(const path& folder, symlink_option, system::error_code& result) {
        inner = std::filesystem::recursive_directory_iterator(folder, error);
        result.assign(error.value(), system::generic_category());
    }
    path operator*() const { return inner->path(); }
    bool operator!=(const recursive_directory_iterator& other) const { return inner != other.inner; }
    void no_push() { inner.disable_recursion_pending(); }
    void increment(system::error_code& result) {
        inner.increment(error);
        result.assign(error.value(), system::generic_category());
    }
};

inline recursive_directory_iterator end(const recursive_directory_iterator&) { return {}; }

inline void load_string_file(const path& file, std::string& text) {
    std::ifstream stream(static_cast<const path::Base&>(file), std::ios::binary);
    text.assign(std::istreambuf_iterator<char>(stream), {});
}

}
