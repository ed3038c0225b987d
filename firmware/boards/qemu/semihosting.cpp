#include "boards/qemu/semihosting.hpp"

#include <charconv>

namespace pulsegate::firmware::semihosting {
namespace {

enum Operation : std::uint8_t {
    Open = 0x01,
    WriteText = 0x04,
    Write = 0x05,
    Read = 0x06,
    Seek = 0x0A,
    Length = 0x0C,
    Time = 0x11,
    CommandLine = 0x15,
    ExitWithStatus = 0x20,
    Elapsed = 0x30,
};

constexpr auto kFailed = static_cast<std::uintptr_t>(-1);

std::uintptr_t call(std::uintptr_t operation, const void* parameters) {
    std::uintptr_t result = 0;
    asm volatile("mov r0, %1\n mov r1, %2\n bkpt 0xab\n mov %0, r0"
                 : "=r"(result)
                 : "r"(operation), "r"(parameters)
                 : "r0", "r1", "memory");
    return result;
}

template <std::size_t Count>
std::uintptr_t call(std::uintptr_t operation, const std::uintptr_t (&words)[Count]) {
    return call(operation, static_cast<const void*>(words));
}

std::uintptr_t wordOf(const void* pointer) {
    return reinterpret_cast<std::uintptr_t>(pointer);
}

}  // namespace

File::File(std::string_view name, Mode mode)
    : handle_(call(Open, {wordOf(name.data()), static_cast<std::uintptr_t>(mode), name.size()})) {}

std::uint32_t File::sizeBytes() const {
    const std::uintptr_t size = call(Length, &handle_);
    return size == kFailed ? 0 : static_cast<std::uint32_t>(size);
}

bool File::move(std::uintptr_t operation, std::uint32_t offset, Bytes bytes) const {
    return call(Seek, {handle_, offset}) == 0 &&
           call(operation, {handle_, wordOf(bytes.data()), bytes.size()}) == 0;
}

bool File::read(std::uint32_t offset, std::span<std::uint8_t> into) const {
    return move(Read, offset, into);
}

bool File::write(std::uint32_t offset, Bytes bytes) const {
    return move(Write, offset, bytes);
}

std::optional<std::uint32_t> argument(std::string_view key_and_sign) {
    std::array<char, 128> buffer{};
    std::array<std::uintptr_t, 2> parameters{wordOf(buffer.data()), buffer.size()};
    const std::string_view line = call(CommandLine, parameters.data()) == 0 ? buffer.data() : "";
    const std::size_t found = line.find(key_and_sign);
    std::uint32_t value = 0;
    if (found == std::string_view::npos ||
        std::from_chars(line.begin() + found + key_and_sign.size(), line.end(), value).ec !=
            std::errc{}) {
        return std::nullopt;
    }
    return value;
}

void report(std::string_view key_and_sign, std::size_t value) {
    std::array<char, 48> line{};
    char* const digits = line.data() + key_and_sign.copy(line.data(), line.size() / 2);
    *std::to_chars(digits, &line.back() - 1, value).ptr = '\n';
    call(WriteText, line.data());
}

std::uint32_t timeNoise() {
    std::array<std::uint32_t, 2> elapsed_ns{};
    call(Elapsed, elapsed_ns.data());
    return static_cast<std::uint32_t>(call(Time, nullptr)) << 16U ^ elapsed_ns[0];
}

void exit(std::uint32_t status) {
    constexpr std::uintptr_t kApplicationExit = 0x20026;
    for (;;) {
        call(ExitWithStatus, {kApplicationExit, status});
    }
}

}  // namespace pulsegate::firmware::semihosting
