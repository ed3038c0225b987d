#include "web/access/account_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <system_error>

#include "loop/descriptor.hpp"
#include "store/sqlite.hpp"

namespace pulsegate::web {
namespace {

using store::Database;

constexpr std::int64_t kAccountsApplicationId = 0x50474143;  // "PGAC"

/// False for a file that is still empty.
bool hasTables(Database& database, const std::filesystem::path& path) {
    if (database.integer("SELECT count(*) FROM sqlite_schema") == 0) {
        return false;
    }
    if (database.integer("PRAGMA application_id") != kAccountsApplicationId) {
        throw std::runtime_error(path.string() + " is not a file of accounts");
    }
    return true;
}

/// Only its owner may read it. Made with sudo, it goes to whoever owns the station's folder.
void createPrivately(const std::filesystem::path& path) {
    const Descriptor file(::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
    struct stat folder{};
    const bool failed =
        file.valid() ? geteuid() == 0 && (stat(path.parent_path().c_str(), &folder) != 0 ||
                                          fchown(file.get(), folder.st_uid, folder.st_gid) != 0)
                     : errno != EEXIST;
    if (failed) {
        throw std::system_error(errno, std::generic_category(), "cannot make " + path.string());
    }
}

/// Runs `change` in a transaction. True if its last statement changed a row.
template <typename Change>
bool changeFile(const std::filesystem::path& path, Change change) {
    createPrivately(path);
    Database database(path, Database::Access::Write);
    store::Transaction transaction(database, Database::Access::Write);
    if (!hasTables(database, path)) {
        database.runScript(
            "CREATE TABLE accounts (name TEXT PRIMARY KEY, role TEXT NOT NULL, "
            "has_token INTEGER NOT NULL, secret TEXT NOT NULL);"
            "CREATE TABLE sign_ins (digest TEXT NOT NULL, account TEXT NOT NULL, "
            "stamp TEXT NOT NULL);"
            "PRAGMA user_version = 1; PRAGMA application_id = " +
            std::to_string(kAccountsApplicationId));
    }
    change(database);
    const bool changed = database.integer("SELECT changes()") > 0;
    transaction.commit();
    return changed;
}

}  // namespace

AccountFile::AccountFile(const config::Config& config)
    : path_(std::filesystem::absolute(
          config.http && !config.http->accounts_file.empty()
              ? config.http->accounts_file
              : std::filesystem::path(config.database).replace_extension(".accounts"))) {}

AccountFile::Contents AccountFile::read() const {
    Contents contents;
    if (!std::filesystem::exists(path_)) {
        return contents;
    }
    // Only a writer can roll back a change that a power cut broke off.
    const bool broken_off = std::filesystem::exists(path_.string() + "-journal");
    Database database(path_, broken_off ? Database::Access::Write : Database::Access::Read);
    const store::Transaction snapshot(database, Database::Access::Read);
    if (!hasTables(database, path_)) {
        return contents;
    }
    for (auto row = database.query("SELECT name, role, has_token, secret FROM accounts ORDER BY 1");
         row.next();) {
        contents.accounts.push_back({row.text(0),
                                     fromName<Role>(row.text(1)).value_or(Role::Viewer),
                                     row.integer(2) != 0, row.text(3)});
    }
    for (auto row = database.query("SELECT digest, account, stamp FROM sign_ins"); row.next();) {
        contents.sign_ins.push_back({row.text(0), row.text(1), row.text(2)});
    }
    return contents;
}

bool AccountFile::add(const Account& account) const {
    return changeFile(path_, [&](Database& database) {
        database.run("INSERT OR IGNORE INTO accounts VALUES (?, ?, ?, ?)", account.name,
                     nameOf(account.role), account.has_token, account.secret);
    });
}

bool AccountFile::setSecret(const std::string& name, const std::string& secret) const {
    return changeFile(path_, [&](Database& database) {
        database.run("UPDATE accounts SET secret = ? WHERE name = ?", secret, name);
    });
}

bool AccountFile::remove(const std::string& name) const {
    return changeFile(path_, [&](Database& database) {
        database.run("DELETE FROM accounts WHERE name = ?", name);
    });
}

void AccountFile::replaceSignIns(const std::vector<SignIn>& sign_ins) const {
    changeFile(path_, [&](Database& database) {
        database.run("DELETE FROM sign_ins");
        for (const SignIn& sign_in : sign_ins) {
            database.run("INSERT INTO sign_ins VALUES (?, ?, ?)", sign_in.digest, sign_in.account,
                         sign_in.stamp);
        }
    });
}

}  // namespace pulsegate::web
