//! Native programs under limits, and in the hands of other tools.

use oedc_harness::has_tool;

use crate::common::Outcome;
use crate::{NATIVE_RUNNERS, built, shell};

#[test]
fn the_stack_takes_nothing_from_a_limit_on_data() {
    let folder = built(
        "int depth(int n) { return n == 0 ? System.readInteger() : depth(n - 1) ^ n / 3; }
         void main() { char* p = new char[System.readInteger() << 20]; System.writeBoolean(p != NULL); depth(1000000); }",
    );
    for runner in NATIVE_RUNNERS {
        for (megabytes, expected) in [(220, "true"), (300, "false")] {
            let outcome = shell(&folder, &format!("ulimit -d 262144; echo {megabytes} 0 | {runner}"));
            assert_eq!(outcome, Outcome::success(expected), "{runner}");
        }
    }
    for limit in [500_000, 530_000, 1_050_000] {
        let outcome = shell(&folder, &format!("ulimit -v {limit}; echo {} 0 | ./p", limit / 1024 * 7 / 10));
        assert_eq!(outcome, Outcome::success("true"), "{limit}");
    }
}

#[test]
fn errors_are_reported_though_signals_start_blocked_or_ignored() {
    let folder = built(
        "class A { int x; } A a; int f(int n) { int b[9]; b[n] = f(n); return b[System.readInteger()]; }
         void main() { int n = System.readInteger(); System.writeInteger(n == 1 ? a.x : n == 2 ? f(n) : 5 / n); }",
    );
    for runner in NATIVE_RUNNERS {
        for (input, kind) in ["division by zero", "nil reference", "stack overflow"].into_iter().enumerate() {
            let command = format!("echo {input} | env --block-signal --ignore-signal=SEGV,ILL {runner}");
            shell(&folder, &command).assert_fails(70, kind);
        }
    }
}

#[test]
fn valgrind_has_nothing_to_say() {
    let folder = built(
        "class L { L next; constructor link(L rest) { next = rest; } }
         void main() {
             L list; int sum, n = System.readInteger();
             for (int i = 0; i < 3000; i++) { int* p = new int[n]; if (p[i] == 0) sum++; list = link(list); }
             System.writeReal(System.sin(sum), 2); System.writeBoolean(list.next == nil);
         }",
    );
    if has_tool("valgrind") {
        let outcome = shell(&folder, "echo 3000 | LD_LIBRARY_PATH=/a:/b valgrind --error-exitcode=9 ./p");
        let is_quiet = !["Warning", "brk"].iter().any(|noise| outcome.stderr.contains(noise));
        assert!(outcome.status == 0 && outcome.stdout == "0.22false" && is_quiet, "{}", outcome.stderr);
    }
}
