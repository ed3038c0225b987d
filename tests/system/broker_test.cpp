#include "system/system.hpp"

namespace pulsegate::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class BrokerTest : public System {
protected:
    const std::string dip_alarms = "[alarms.spo2_low]\ndelay_s = 0\nclear_delay_s = 0\n";

    void makeCertificate(const std::string& name, const std::string& host) {
        ASSERT_EQ(execute({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                           "ec_paramgen_curve:P-256", "-nodes", "-days", "2", "-subj",
                           "/CN=" + host, "-addext", "subjectAltName=DNS:" + host, "-keyout",
                           dir / (name + ".key"), "-out", dir / (name + ".pem")})
                      .status,
                  0);
    }

    std::string tlsListener(const std::string& name) const {
        return fmt::format("allow_anonymous true\ncertfile {0}.pem\nkeyfile {0}.key\n",
                           (dir / name).string());
    }
};

TEST_F(BrokerTest, AlarmsRaisedWhileItIsAwayArriveInOrderAfterACrashOfOurs) {
    startBroker();
    broker->stop();
    configure(dip_alarms + device("a", "contec-v7"));
    simulate(
        "a", "contec-v7",
        {"--scenario", "desaturation@2+15", "--scenario", "desaturation@40+15", "--speed", "10"});
    startDaemon();
    ASSERT_TRUE(eventually([&] {
        return stored("SELECT count(*) FROM outbox WHERE payload LIKE '%spo2_low%'") == 4;
    }));
    daemon->signal(SIGKILL);
    daemon.reset();
    startDaemon();
    broker->start();
    EXPECT_TRUE(eventually([&] { return alarmsHeard("a", "spo2_low").size() >= 4; }));
    EXPECT_THAT(alarmsHeard("a", "spo2_low"), ElementsAre("spo2_low raised", "spo2_low cleared",
                                                          "spo2_low raised", "spo2_low cleared"));
    EXPECT_TRUE(eventually([&] { return stored("SELECT count(*) + 1 FROM outbox") == 1; }));
}

TEST_F(BrokerTest, ABrokerThatFreezesIsGivenUpOnAndMissesNoAlarm) {
    startBroker();
    configure("keepalive_s = 2\n" + device("a", "berrymed-bci"));
    startDaemon();
    ASSERT_TRUE(hears("status", "state", "online"));
    broker->process().signal(SIGSTOP);
    simulate("a", "berrymed-bci", {"--spo2", "70"});
    ASSERT_TRUE(logs("not connected"));
    broker->process().signal(SIGCONT);
    EXPECT_TRUE(
        eventually([&] { return alarmsHeard("a", "spo2_low") == Words{"spo2_low raised"}; }));
}

TEST_F(BrokerTest, TheWillTellsOfACrash) {
    startBroker();
    configure("version = '3.1.1'\n");
    startDaemon();
    ASSERT_TRUE(hears("status", "state", "online"));
    daemon->signal(SIGKILL);
    EXPECT_TRUE(hears("status", "state", "offline"));
}

TEST_F(BrokerTest, ARequestIsObeyedUnlessItIsRetained) {
    startBroker();
    publish("request/pause", R"({"bed":"a"})", {"-r"});
    configure("commands = true\n" + device("a", "berrymed-bci"));
    simulate("a", "berrymed-bci", {"--spo2", "70"});
    startDaemon();
    ASSERT_TRUE(hears("bed/a/alarm", "condition", "spo2_low"));
    publish("request/pause", R"({"bed":"a"})", {"-r"});
    publish("request/acknowledge", R"({"bed":"a","transaction":"x"})");
    EXPECT_TRUE(hears("response/acknowledge", "transaction", "x"));
    EXPECT_TRUE(hears("bed/a/alarm", "event", "acknowledged"));
    EXPECT_TRUE(heard("response/pause").empty());
}

TEST_F(BrokerTest, AWrongPasswordAndARefusedAlarmAreBothReported) {
    execute({"mosquitto_passwd", "-b", "-c", dir / "passwords", "bench", "secret"});
    const std::string rules = "user bench\ntopic readwrite pulsegate/#\n";
    dir.write("acl", rules + "topic deny pulsegate/bench/bed/a/alarm\n");
    startBroker(fmt::format("password_file {0}/passwords\nacl_file {0}/acl\n", dir.path().string()),
                {"-u", "bench", "-P", "secret"});
    dir.write("password", "secret\r\n");
    configure("username = 'bench'\npassword = 'wrong'\n");
    EXPECT_THAT(withConfig({"check"}).output, HasSubstr("refuses this login"));

    configure("username = 'bench'\npassword_file = 'password'\n" + device("a", "berrymed-bci"));
    simulate("a", "berrymed-bci", {"--spo2", "70"});
    startDaemon();
    ASSERT_TRUE(logs("the broker refuses pulsegate/bench/bed/a/alarm"));
    dir.write("acl", rules);
    broker->process().signal(SIGHUP);
    EXPECT_TRUE(hears("bed/a/alarm", "condition", "spo2_low"));
}

TEST_F(BrokerTest, TlsChecksTheAuthorityAndTheHostName) {
    makeCertificate("right", "localhost");
    makeCertificate("stranger", "localhost");
    makeCertificate("misnamed", "other.invalid");
    const auto connects = [&](const std::string& served, const std::string& trusted) {
        broker.emplace(dir.path(), tlsListener(served));
        configure(trusted.empty() ? "" : fmt::format("ca_file = '{}.pem'\n", trusted),
                  fmt::format("ssl://localhost:{}", broker->port()));
        return withConfig({"check"}).status == 0;
    };
    EXPECT_TRUE(connects("right", "right"));
    EXPECT_FALSE(connects("stranger", "right"));
    EXPECT_FALSE(connects("right", ""));
    EXPECT_FALSE(connects("misnamed", "misnamed"));
}

}  // namespace
}  // namespace pulsegate::test
