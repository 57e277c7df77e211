class Tree:
    __slots__ = ("left", "right")

    def __init__(self, depth: int) -> None:
        self.left = Tree(depth - 1) if depth > 0 else None
        self.right = Tree(depth - 1) if depth > 0 else None

    def count(self) -> int:
        if self.left is None or self.right is None:
            return 1
        return 1 + self.left.count() + self.right.count()


deepest = int(input())
old = Tree(deepest)
for depth in range(4, deepest + 1, 4):
    print(sum(Tree(depth).count() for _ in range(1 << deepest - depth + 4)))
print(old.count())
