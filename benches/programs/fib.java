class Main extends Common {
    static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

    public static void main(String[] arguments) { printLine(fib(readInteger())); }
}
