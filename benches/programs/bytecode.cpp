// A stack machine whose state is in fields, and whose loop is one large `switch`.
#include "common.h"

constexpr int PUSH = 0, LOAD = 1, STORE = 2, ADD = 3, SUB = 4, MUL = 5, AND = 6, XOR = 7, SHR = 8, LESS = 9;
constexpr int DUP = 10, DROP = 11, SWAP = 12, JUMP = 13, UNLESS = 14, CALL = 15, RETURN = 16, HALT = 17;

struct Machine {
    int code[100], returns[100];
    unsigned stack[100], cells[10];
    int size, pc, sp, depth, steps;

    void emit(int op) { code[size++] = op; }

    void emit(int op, int operand) {
        emit(op);
        emit(operand);
    }

    void push(unsigned value) { stack[sp++] = value; }
    unsigned pop() { return stack[--sp]; }

    void run() {
        for (;;) {
            steps++;
            switch (code[pc++]) {
                case PUSH: push(code[pc++]); break;
                case LOAD: push(cells[code[pc++]]); break;
                case STORE: cells[code[pc++]] = pop(); break;
                case ADD: push(pop() + pop()); break;
                case MUL: push(pop() * pop()); break;
                case AND: push(pop() & pop()); break;
                case XOR: push(pop() ^ pop()); break;
                case SUB: {
                    unsigned right = pop();
                    push(pop() - right);
                    break;
                }
                case SHR: {
                    unsigned right = pop();
                    push(pop() >> right);
                    break;
                }
                case LESS: {
                    int right = pop();
                    push((int) pop() < right ? 1 : 0);
                    break;
                }
                case DUP: push(stack[sp - 1]); break;
                case DROP: sp--; break;
                case SWAP: {
                    unsigned top = pop(), under = pop();
                    push(top);
                    push(under);
                    break;
                }
                case JUMP: pc = code[pc]; break;
                case UNLESS: pc = pop() == 0 ? code[pc] : pc + 1; break;
                case CALL: {
                    returns[depth++] = pc + 1;
                    pc = code[pc];
                    break;
                }
                case RETURN: pc = returns[--depth]; break;
                case HALT: return;
            }
        }
    }
};

int main() {
    Machine *machine = new Machine();
    // Mixes the top of the stack.
    machine->emit(DUP);
    machine->emit(PUSH, 7);
    machine->emit(SHR);
    machine->emit(XOR);
    machine->emit(PUSH, 40503);
    machine->emit(MUL);
    machine->emit(RETURN);
    int top = machine->pc = machine->size;
    machine->emit(LOAD, 1);
    machine->emit(LOAD, 0);
    machine->emit(ADD);
    machine->emit(CALL, 0);
    machine->emit(STORE, 1);
    machine->emit(PUSH, readInteger());
    machine->emit(LOAD, 0);
    machine->emit(PUSH, 1);
    machine->emit(ADD);
    machine->emit(DUP);
    machine->emit(STORE, 0);
    machine->emit(LESS);
    machine->emit(UNLESS, top);
    machine->emit(HALT);
    machine->run();
    printLine(machine->cells[1]);
    printLine(machine->steps);
}
