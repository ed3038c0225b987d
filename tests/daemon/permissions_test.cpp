#include <sys/stat.h>

#include "daemon/bench.hpp"
#include "exports/draft.hpp"

namespace pulsegate::test {
namespace {

class PermissionsTest : public Bench {
protected:
    void TearDown() override { umask(umask_before_); }

    int modeOf(const std::string& name) {
        return static_cast<int>(std::filesystem::status(dir / name).permissions());
    }

private:
    mode_t umask_before_ = umask(022);
};

TEST_F(PermissionsTest, ANewDatabaseIsForItsOwnerAndGroup) {
    start();
    settle(loop, *writer);
    for (const char* name : {"pulsegate.db", "pulsegate.db-wal", "pulsegate.db-shm"}) {
        EXPECT_EQ(modeOf(name), 0640) << name;
    }
}

TEST_F(PermissionsTest, ADatabaseKeepsTheModeThatItWasGiven) {
    start();
    crash();
    chmod((dir / "pulsegate.db").c_str(), 0664);
    start();
    EXPECT_EQ(modeOf("pulsegate.db"), 0664);
}

TEST_F(PermissionsTest, ANewExportIsForItsOwnerAndGroup) {
    exports::Draft(dir / "night.csv").keepAs(dir / "night.csv");
    EXPECT_EQ(modeOf("night.csv"), 0640);
}

}  // namespace
}  // namespace pulsegate::test
