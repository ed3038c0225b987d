#include "store/sqlite.hpp"

#include <fmt/format.h>
#include <sqlite3.h>

#include <utility>

namespace pulsegate::store {
namespace {

constexpr int kLockWaitMs = 1000;

StoreError::Kind kindOf(int code) {
    switch (code & 0xFF) {
        case SQLITE_CORRUPT:
        case SQLITE_NOTADB:
            return StoreError::Kind::Corrupt;
        case SQLITE_CONSTRAINT:
        case SQLITE_MISMATCH:
        case SQLITE_TOOBIG:
        case SQLITE_RANGE:
            return StoreError::Kind::Refused;
        default:
            return StoreError::Kind::Unavailable;
    }
}

void check(int code, sqlite3* connection) {
    if (code != SQLITE_OK) {
        throw StoreError(kindOf(code),
                         fmt::format("{}: {}", sqlite3_db_filename(connection, "main"),
                                     sqlite3_errmsg(connection)));
    }
}

void check(int code, sqlite3_stmt* statement) {
    check(code, sqlite3_db_handle(statement));
}

}  // namespace

Query::Query(Query&& other) noexcept
    : statement_(std::exchange(other.statement_, nullptr)), bound_(other.bound_) {}

Query::~Query() {
    sqlite3_reset(statement_);
}

void Query::bind(std::nullopt_t) {
    check(sqlite3_bind_null(statement_, ++bound_), statement_);
}

void Query::bind(std::int64_t value) {
    check(sqlite3_bind_int64(statement_, ++bound_, value), statement_);
}

void Query::bind(double value) {
    check(sqlite3_bind_double(statement_, ++bound_, value), statement_);
}

void Query::bind(std::string_view text) {
    check(sqlite3_bind_text64(statement_, ++bound_, text.empty() ? "" : text.data(), text.size(),
                              SQLITE_TRANSIENT, SQLITE_UTF8),
          statement_);
}

void Query::bind(std::span<const std::uint8_t> blob) {
    check(sqlite3_bind_blob64(statement_, ++bound_, blob.data(), blob.size(), SQLITE_TRANSIENT),
          statement_);
}

bool Query::next() {
    const int code = sqlite3_step(statement_);
    if (code != SQLITE_ROW && code != SQLITE_DONE) {
        check(code, statement_);
    }
    return code == SQLITE_ROW;
}

bool Query::isNull(int column) const {
    return sqlite3_column_type(statement_, column) == SQLITE_NULL;
}

std::int64_t Query::integer(int column) const {
    return sqlite3_column_int64(statement_, column);
}

double Query::real(int column) const {
    return sqlite3_column_double(statement_, column);
}

std::optional<double> Query::realOrNull(int column) const {
    return isNull(column) ? std::nullopt : std::optional(real(column));
}

std::string Query::text(int column) const {
    const auto bytes = blob(column);
    return {bytes.begin(), bytes.end()};
}

std::span<const std::uint8_t> Query::blob(int column) const {
    const auto* bytes = static_cast<const std::uint8_t*>(sqlite3_column_blob(statement_, column));
    return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
}

Database::Database(const std::filesystem::path& file, Access access) {
    const int flags =
        access == Access::Write ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
    const int code =
        sqlite3_open_v2(file.c_str(), &connection_, flags | SQLITE_OPEN_NOMUTEX, nullptr);
    if (code != SQLITE_OK) {
        const auto cause = std::generic_category().message(sqlite3_system_errno(connection_));
        sqlite3_close(connection_);
        throw StoreError(kindOf(code),
                         fmt::format("{}: cannot open the database: {}", file.string(), cause));
    }
    sqlite3_busy_timeout(connection_, kLockWaitMs);
    // Once the -wal and -shm files are gone, nobody can read who may not write in the folder.
    int keep_wal_files = 1;
    sqlite3_file_control(connection_, "main", SQLITE_FCNTL_PERSIST_WAL, &keep_wal_files);
}

Database::~Database() {
    for (const auto& entry : statements_) {
        sqlite3_finalize(entry.second);
    }
    sqlite3_close(connection_);
}

sqlite3_stmt* Database::prepare(std::string_view sql) {
    if (const auto kept = statements_.find(sql); kept != statements_.end()) {
        return kept->second;
    }
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v3(connection_, sql.data(), static_cast<int>(sql.size()),
                             SQLITE_PREPARE_PERSISTENT, &statement, nullptr),
          connection_);
    statements_.emplace(sql, statement);
    return statement;
}

void Database::runScript(const std::string& sql) {
    check(sqlite3_exec(connection_, sql.c_str(), nullptr, nullptr, nullptr), connection_);
}

bool Database::hasMoved() {
    int moved = 0;
    sqlite3_file_control(connection_, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved != 0;
}

void Database::rollBack() {
    if (sqlite3_get_autocommit(connection_) == 0) {
        sqlite3_exec(connection_, "ROLLBACK", nullptr, nullptr, nullptr);
    }
}

}  // namespace pulsegate::store
