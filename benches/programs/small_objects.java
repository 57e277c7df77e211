class Main extends Common {
    record Complex(double re, double im) {
        Complex plus(Complex other) { return new Complex(re + other.re, im + other.im); }
        Complex times(Complex other) {
            return new Complex(re * other.re - im * other.im, re * other.im + im * other.re);
        }
        double norm() { return re * re + im * im; }
    }

    static int escapeTime(Complex c) {
        Complex z = new Complex(0, 0);
        int time = 0;
        for (; time < 200 && z.norm() <= 4; time++) z = z.times(z).plus(c);
        return time;
    }

    public static void main(String[] arguments) {
        int size = readInteger(), total = 0;
        for (int y = 0; y < size; y++)
            for (int x = 0; x < size; x++) total += escapeTime(new Complex(3.0 * x / size - 2, 3.0 * y / size - 1.5));
        printLine(total);
    }
}
