#include "common.h"

struct Packet {
    Packet* next = nullptr;
    int data[4] = {};
    int route;
    explicit Packet(int route) : route(route) {}
};

struct Task {
    Task* lower = nullptr;
    Packet *first = nullptr, *last = nullptr;
    int handled = 0;

    void post(Packet* packet) {
        packet->next = nullptr;
        if (!first) first = packet;
        else last->next = packet;
        last = packet;
    }
    Packet* take() {
        Packet* packet = first;
        first = packet->next;
        handled++;
        return packet;
    }
    virtual void run(Packet* packet) = 0;
};

struct Producer final : Task {
    Task* output = nullptr;
    int serial = 0;
    void run(Packet* packet) override {
        for (int& word : packet->data) word = serial = (serial + 7) % 1009;
        output->post(packet);
    }
};

struct Router final : Task {
    Task *even, *odd;
    Router(Task* even, Task* odd) : even(even), odd(odd) {}
    void run(Packet* packet) override {
        packet->route = packet->route >> 1 ^ ((packet->route & 1) == 0 ? 0 : 0xB400);
        ((packet->route & 1) == 0 ? even : odd)->post(packet);
    }
};

struct Device final : Task {
    Task* output;
    Packet* held = nullptr;
    explicit Device(Task* output) : output(output) {}
    void run(Packet* packet) override {
        if (held) output->post(held);
        held = packet;
    }
};

struct Consumer final : Task {
    Task* output;
    unsigned hash = 0;
    explicit Consumer(Task* output) : output(output) {}
    void run(Packet* packet) override {
        hash = hash * 31 + packet->data[packet->route & 3];
        output->post(packet);
    }
};

struct Scheduler {
    Task* highest = nullptr;
    Task* add(Task* task) {
        task->lower = highest;
        return highest = task;
    }
    void step() {
        Task* task = highest;
        while (!task->first) task = task->lower;
        task->run(task->take());
    }
};

int main() {
    Scheduler tasks;
    auto source = new Producer;
    auto sink = new Consumer(tasks.add(source));
    tasks.add(sink);
    Task* slow = tasks.add(new Device(sink));
    Task* slower = tasks.add(new Device(slow));
    source->output = tasks.add(new Router(tasks.add(new Router(slow, slower)), sink));
    for (int i = 1; i <= 8; i++) source->post(new Packet(i));
    for (int steps = readInteger(); steps > 0; steps--) tasks.step();
    for (Task* task = tasks.highest; task; task = task->lower) printLine(task->handled);
    printLine(sink->hash);
}
