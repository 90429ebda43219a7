// Steps Gazebo in lockstep with the Python process at the other end of standard input, which is a
// SOCK_SEQPACKET socket. Before each step it sends the state, and waits for seven joint torques.
//
// The state is doubles: 7 joint positions, 7 joint velocities, x y z of each grain, and then
// part, part, x, y, z for each contact of the arm with something other than a grain.

#include <sys/socket.h>
#include <unistd.h>

#include <string>
#include <vector>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/physics.hh>

namespace gazebo {

class Lockstep : public WorldPlugin {
 public:
  void Load(physics::WorldPtr world, sdf::ElementPtr) override {
    const physics::ModelPtr arm = world->ModelByName("panda");
    for (int i = 1; i <= 7; ++i) joints_.push_back(arm->GetJoint("panda_joint" + std::to_string(i)));
    for (const auto &model : world->Models()) {
      if (model->GetName().rfind("grain", 0) == 0) grains_.push_back(model->GetLinks()[0]);
    }
    // Gazebo keeps only the contacts that something has asked for.
    std::vector<std::string> watched;
    for (const auto &link : arm->GetLinks()) {
      for (const auto &solid : link->GetCollisions()) watched.push_back(solid->GetScopedName());
    }
    contacts_ = world->Physics()->GetContactManager();
    contacts_->CreateFilter("arm", watched);
    connection_ = event::Events::ConnectWorldUpdateBegin([this](const auto &) { Exchange(); });
  }

 private:
  void Exchange() {
    std::vector<double> state;
    const auto add = [&state](const auto &p) { state.insert(state.end(), {p.X(), p.Y(), p.Z()}); };
    for (const auto &joint : joints_) state.push_back(joint->Position(0));
    for (const auto &joint : joints_) state.push_back(joint->GetVelocity(0));
    for (const auto &grain : grains_) add(grain->WorldPose().Pos());
    for (unsigned i = 0; i < contacts_->GetContactCount(); ++i) {
      const physics::Contact *contact = contacts_->GetContact(i);
      const double first = Part(contact->collision1), second = Part(contact->collision2);
      if (first < 0 || second < 0 || contact->count == 0) continue;
      state.insert(state.end(), {first, second});
      add(contact->positions[0]);
    }

    double torques[7];
    const size_t size = state.size() * sizeof(double);
    if (TEMP_FAILURE_RETRY(send(STDIN_FILENO, state.data(), size, MSG_NOSIGNAL)) < 0 ||
        TEMP_FAILURE_RETRY(recv(STDIN_FILENO, torques, sizeof torques, 0)) != sizeof torques) {
      _exit(0);  // the controller has gone, and nobody else would end this server
    }
    for (int i = 0; i < 7; ++i) joints_[i]->SetForce(0, torques[i]);
  }

  // A solid's name starts with the number of its part; a grain's does not.
  static double Part(const physics::Collision *solid) {
    const char first = solid->GetName()[0];
    return std::isdigit(first) ? first - '0' : -1;
  }

  physics::Joint_V joints_;
  physics::Link_V grains_;
  physics::ContactManager *contacts_ = nullptr;
  event::ConnectionPtr connection_;
};

GZ_REGISTER_WORLD_PLUGIN(Lockstep)

}  // namespace gazebo
