class Main extends Common {
    static class Tree {
        Tree left, right;

        Tree(int depth) {
            if (depth > 0) {
                left = new Tree(depth - 1);
                right = new Tree(depth - 1);
            }
        }

        int count() { return left == null ? 1 : 1 + left.count() + right.count(); }
    }

    public static void main(String[] arguments) {
        int deepest = readInteger();
        Tree old = new Tree(deepest);
        for (int depth = 4; depth <= deepest; depth += 4) {
            int nodes = 0;
            for (int i = 0; i < 1 << deepest - depth + 4; i++) nodes += new Tree(depth).count();
            printLine(nodes);
        }
        printLine(old.count());
    }
}
