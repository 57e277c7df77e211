//! Packages, exceptions, several parents, operators, labels, extensions and nested types.

use crate::Dialogue;

pub(crate) const PARENTS: &str = "\
class Device { int serial = 1; }
class Clock extends Device { int id = 2; }
class Radio extends Device { int id = 3; double band = 4.5; }
class Alarm extends Clock, Radio { constructor alarm() { } }
void main() {
    Alarm whole = alarm();
    Radio part = whole;
    destroy part;
}
";

pub(crate) const STOCK: &str = "\
class Shortage extends Exception {
    int missing;
    constructor shortage(int count) { super.Exception(\"too few\"); missing = count; }
}
int count = 5, shelves = 3;
int take(int wanted) {
    string note = $\"{wanted} wanted\";
    if (wanted > count)
        throw shortage(wanted - count);
    count -= wanted;
    return count;
}
void empty() {
    take(count);
}
";

pub(crate) const SHOP: &str = "\
import shop.stock as s;
int count = 7;
record Crate(int size);
extension Crate { int twice() { return 2 * size; } }
class Shelf { class Slot { int row = 3; constructor slot() { row++; } } enum Side : string { Left = \"l\", Right } }
void main() {
    int left = s.take(2);
    try {
        defer left++;
        s.take(9);
        left = 0;
    } catch (s.Shortage e) {
        left += e.missing;
    } catch (Exception e) {
        left = -1;
    } finally {
        left *= 2;
    }
    s.empty();
    var slot = Shelf.Slot.slot();
    var side = Shelf.Side.Right;
    println(Crate(left + count).twice());
}
";

pub(crate) const VECTORS: &str = "\
operator <+> left 800;
record Vec(int x, int[] rest) {
    mutating byref int operator [](int i) {
        return rest[i];
    }
}
Vec operator +(Vec a, Vec b) {
    return Vec(a.x + b.x, a.rest);
}
int operator <+>(int a, int b) {
    return a + b;
}
int scale(by: int factor, int base = 10) {
    return factor * base;
}
void main() {
    var v = Vec(1, [2]);
    v += v;
    v[0] = 3 <+> 4;
    println(scale(by: v.x));
}
";

pub(crate) const SEVERAL_PARENTS: Dialogue = &[
    ("break parents.oed:8", &[]),
    ("run", &[]),
    ("print *whole", &["<Clock> = {<Device> = {", "Alarm, serial = 1}, id = 2}, Radio_id = 3, band = 4.5}"]),
    ("print *part", &["Alarm, serial = 1}, id = 3, band = 4.5}"]),
];

pub(crate) const PACKAGES: Dialogue = &[
    ("break shop.oed:7", &[]),
    ("run", &[]),
    ("step", &["shop.stock.take (wanted=2) at shop/stock.oed:7\n7\t    string note"]),
    ("bt", &["stock.oed:7", "main () at shop.oed:7"]),
    ("finish", &["shop.oed:7", "Value returned is $1 = 3\n"]),
    ("print count", &["= 7\n"]),
    ("print 'shop.stock.count'", &["= 3\n"]),
    ("print shelves", &["= 3\n"]),
    ("break shop.stock.empty", &["stock.oed, line 14"]),
    ("continue", &["14\t    take(count);"]),
    // It can throw, yet has no result to show.
    ("whatis 'shop.stock.empty'", &["type = void"]),
];

pub(crate) const OPTIMISED_PACKAGES: Dialogue =
    &[("break stock.oed:9", &[]), ("run", &["shop/stock.oed:9\n9\t        throw shortage"])];

pub(crate) const EXCEPTIONS: Dialogue = &[
    ("break stock.oed:9", &[]),
    ("run", &["wanted=9"]),
    ("print note", &["= \"9 wanted\"\n"]),
    ("finish", &["shop.oed:10"]),
    ("next", &["9\t        defer left++;"]),
    ("next", &["12\t"]),
    ("next", &["13\t"]),
    ("print *e", &["Shortage, message = \"too few\"", "}, missing = 6}"]),
    ("info locals", &["e = 0x", "left = 4\n"]),
    ("whatis e", &["= Shortage *"]),
    ("next 2", &["17\t"]),
    ("print left", &["= 10\n"]),
];

pub(crate) const OPERATORS_AND_LABELS: Dialogue = &[
    ("break 'operator +'", &["line 8"]),
    ("break vectors.oed:19", &[]),
    ("break scale", &["line 14"]),
    ("run", &["operator + (", "8\t"]),
    ("info args", &["a = {x = 1, rest = {2}}\nb = {x = 1, rest = {2}}\n"]),
    ("continue", &["19\t"]),
    ("step", &["operator <+> (a=3, b=4)"]),
    ("finish", &["= 7\n"]),
    ("step", &["operator [] (", "i=0) at vectors.oed:4"]),
    ("continue", &["scale (factor=2, base=10)"]),
];

pub(crate) const EXTENSIONS_AND_NESTED_TYPES: Dialogue = &[
    ("break Slot.slot", &["line 5"]),
    ("break Crate.twice", &["line 4"]),
    ("run", &["Slot.slot (this=0x"]),
    ("print row", &["= 3\n"]),
    ("continue", &["Crate.twice ("]),
    ("info args", &["{size = 27}"]),
];
