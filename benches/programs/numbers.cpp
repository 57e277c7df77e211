// Division by constants and by variables: digits, divisors, powers and Collatz's sequence.
#include "common.h"

static int digitSum(int n) {
    int sum = 0;
    for (; n > 0; n /= 10) sum += n % 10;
    return sum;
}

static int gcd(int a, int b) { return b == 0 ? a : gcd(b, a % b); }

static int power(int base, int exponent, int modulus) {
    int result = 1;
    for (; exponent > 0; exponent /= 2) {
        if (exponent % 2 == 1) result = result * base % modulus;
        base = base * base % modulus;
    }
    return result;
}

static int divisorSum(int n) {
    int sum = 0;
    for (int d = 1; d * d <= n; d++)
        if (n % d == 0) sum += d + n / d;
    return sum;
}

static int flight(int n) {
    int steps = 0;
    for (; n != 1; steps++) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
    return steps;
}

int main() {
    unsigned total = 0;
    for (int n = readInteger(); n > 0; n--) {
        total += digitSum(n) + gcd(n, 720720) + power(n % 1000, n, 40009);
        total += divisorSum(n % 4000) + flight(n % 100000 + 1);
    }
    printLine(total);
}
