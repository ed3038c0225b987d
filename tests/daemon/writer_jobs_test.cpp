#include "daemon/bench.hpp"

namespace pulsegate::test {
namespace {

class WriterJobsTest : public Bench {
protected:
    /// The job stores its name. It then throws `error`, the first `failures` times.
    template <typename Error>
    void askToFail(const std::string& name, int failures, const Error& error) {
        writer->ask([this, name, failures, error](store::Database& file) mutable {
            file.run("INSERT INTO audit (utc, action, actor, detail) VALUES (0, ?, 'job', '{}')",
                     name);
            if (failures-- > 0) {
                throw Error(error);
            }
            return [this, name] { answered.push_back(name); };
        });
    }

    std::int64_t rowsOf(const std::string& name) {
        return database().integer("SELECT count(*) FROM audit WHERE action = ?", name);
    }

    static constexpr int kAlways = 1'000'000;
    std::vector<std::string> answered;
};

TEST_F(WriterJobsTest, OneThatCanNeverSucceedIsUndoneAlone) {
    start();
    askToFail("before", 0, std::logic_error(""));
    askToFail("wrong", kAlways, std::out_of_range("a fault of ours"));
    askToFail("refused", kAlways, store::StoreError(store::StoreError::Kind::Refused, "too big"));
    askToFail("after", 0, std::logic_error(""));
    settle(loop, *writer);
    EXPECT_THAT(answered, testing::ElementsAre("before", "after"));
    EXPECT_EQ(rowsOf("before"), 1);
    EXPECT_EQ(rowsOf("wrong"), 0);
    EXPECT_EQ(rowsOf("refused"), 0);
    EXPECT_EQ(rowsOf("after"), 1);
}

TEST_F(WriterJobsTest, OneThatTheDiskFailsIsRunAgain) {
    start();
    askToFail("file", 1, std::system_error(EIO, std::generic_category()));
    askToFail("full", 1, store::StoreError(store::StoreError::Kind::Unavailable, "full"));
    settle(loop, *writer);
    EXPECT_THAT(answered, testing::ElementsAre("file", "full"));
    EXPECT_EQ(rowsOf("file"), 1);
    EXPECT_EQ(rowsOf("full"), 1);
}

}  // namespace
}  // namespace pulsegate::test
