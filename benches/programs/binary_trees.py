class Tree:
    __slots__ = ("left", "right")

    def __init__(self, depth):
        self.left = Tree(depth - 1) if depth > 0 else None
        self.right = Tree(depth - 1) if depth > 0 else None

    def count(self):
        return 1 if self.left is None else 1 + self.left.count() + self.right.count()


deepest = int(input())
old = Tree(deepest)
for depth in range(4, deepest + 1, 4):
    print(sum(Tree(depth).count() for _ in range(1 << deepest - depth + 4)))
print(old.count())
