//! Random C that never traps. Each block's first line has `HIT`, which can record its running.

use fastrand::Rng;

const INTEGERS: &str = "a;b;n;m;k;*q;*r;q[0];level;count;other;*cursor;ring[a & 3];ring[1];kept.s;kept.i;pair.s;pair.i;\
    w.u;w.b[1];w.b[b & 3];w.h[1];w.bits.lo;w.bits.mid;w.bits.hi;p->v;p->w.u;p->w.b[0];p->w.bits.mid;p->a[n & 3];p->a[1];\
    p->flag;p->small;p->next->v;*p->q;*p->next->q;t->v;t->a[1];t->small;*t->q;s.v;s.small;s.a[b & 3];cell.v;cell.small;\
    cell.w.h[0];bytes[1];bytes[a & 7];*(int *)v;((short *)v)[1];((unsigned char *)v)[b & 7];((signed char *)&m)[0];\
    *(short *)(bytes + 2);((unsigned char *)&x)[3];((unsigned char *)q)[a & 3]";
const FLOATS: &str = "x;y;x;y;w.f;p->w.f;s.w.f";
const CONSTANTS: &str = "0;1;1;2;3;7;100;255;(-1);5u;256";
/// Each has 8 bytes.
const BUFFERS: &str = "bytes;v;p->a;s.a;&k;&pair;t;ring;&kept;cell.a";
const ADDRESSES: &str = "&m;&m;q;r;&level;&p->v;&s.v;&pair.i;p->q;cursor;&ring[a & 3];&other;&t->v";
const MOVES: &str = "t = t->next;t = &s;t = &cell;t = p;s = *p;s = *t;p->w = w;w = t->w;pair = swap(pair);\
    kept = swap(pair);pair = kept;cursor = &count;cursor = &level;cursor = &ring[b & 3];p->q = &other;t->next = &cell;\
    s.next = &s;p = p->next;chosen = bump;chosen = operations[a & 3];lend(put);lend(chosen);n = sense();\
    n = minus(tick(), tick());n = minus(sense(), sense());r = (int *)(unsigned long)r;memcpy(&r, &q, sizeof r)";

struct Writer {
    random: Rng,
    text: String,
    labels: u32,
    /// A few of the lvalues, so that statements meet.
    variables: Vec<&'static str>,
    /// Programs without floats, or without unknown code, have more dead blocks.
    has_floats: bool,
    is_closed: bool,
}

pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let variables = random.choose_multiple(INTEGERS.split(';'), 4 + seed as usize % 9);
    let (has_floats, is_closed) = (random.u8(..3) == 0, random.bool());
    let mut writer =
        Writer { random, text: include_str!("head.c").into(), labels: 0, variables, has_floats, is_closed };
    for (head, start, statements) in [
        ("static void inner(int depth, PARAMETERS)", "", 2),
        ("void f(PARAMETERS)", "int depth = 2;", 4),
        ("void g(PARAMETERS)", "int depth = 1;", 2),
    ] {
        writer.line(format!("{head} {{ HIT; LOCALS {start}"));
        (0..statements).for_each(|_| writer.statement(2, false));
        writer.line("}".into());
    }
    writer.text
}

impl Writer {
    fn line(&mut self, line: String) {
        self.text += &(line + "\n");
    }

    fn pick(&mut self, choices: &'static str) -> &'static str {
        self.random.choice(choices.split(';').collect::<Vec<_>>()).unwrap()
    }

    fn variable(&mut self) -> &'static str {
        self.random.choice(&self.variables).unwrap()
    }

    fn integer(&mut self, depth: u32) -> String {
        if depth == 0 {
            return if self.random.u8(..3) == 0 { self.pick(CONSTANTS) } else { self.variable() }.into();
        }
        let (left, right) = (self.integer(depth - 1), self.integer(depth - 1));
        match self.random.u8(..12) {
            0..=2 => format!("({left} {} {right})", self.pick("+;-;+;-;&;|;^;<")),
            3 | 4 => format!("({left} {} {})", self.pick("*;/;%;>>;<<;&"), self.pick("2;3;5")),
            5 => format!("({left} {} (({right} & 7) + 1))", self.pick("*;/;%;>>;<<")),
            6 => format!("{}({left})", self.pick("(char);(unsigned);(short);(_Bool);(long);~;!;-")),
            7 => format!("table[{left} & 3]"),
            8 if self.has_floats => format!("(int){}", self.float(0)),
            _ => left,
        }
    }

    fn float(&mut self, depth: u32) -> String {
        if depth == 0 {
            return match self.random.u8(..6) {
                0 | 1 => self.pick("0.5f;2.0;100.0f;0.0;1.0f;(-1.0)").into(),
                2 => format!("(float){}", self.variable()),
                _ => self.pick(FLOATS).into(),
            };
        }
        let (left, right) = (self.float(depth - 1), self.float(depth - 1));
        match self.random.u8(..5) {
            0 | 1 => format!("({left} {} {right})", self.pick("+;-;*;/")),
            2 => format!("{}({left}, {right})", self.pick("fmin;fmod;pow;copysign;atan2")),
            _ => format!("{}({left})", self.pick("fabs;floor;-;(float);sqrt;sin;exp;atan;log;cosf;tanhf")),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let comparison = self.pick("<;<=;>;!=;==");
        match self.random.u8(..16) {
            0 | 1 if depth > 0 => format!("({} {} {})", self.condition(0), self.pick("&&;||"), self.condition(0)),
            2..=7 if self.has_floats => format!("{} {comparison} {}", self.float(depth), self.float(0)),
            8 => format!("{} {} {}", self.pick(ADDRESSES), self.pick("==;!="), self.pick(ADDRESSES)),
            9 if depth > 0 => format!("memcmp({}, {}, 3) {comparison} 0", self.pick(BUFFERS), self.pick(BUFFERS)),
            _ => format!("{} {comparison} {}", self.integer(depth), self.integer(0)),
        }
    }

    fn simple(&mut self) -> String {
        let (variable, value, address) = (self.variable(), self.integer(1), self.pick(ADDRESSES));
        let size = format!("{} & {}", self.integer(0), self.pick("7;7;3;4"));
        let text = match self.random.u8(..20) {
            0..=2 if self.has_floats => format!("{} = {}", self.pick(FLOATS), self.float(1)),
            3..=5 => self.pick(MOVES).into(),
            6 => format!("{} = {address}", self.pick("r;r;q;s.q")),
            7 => format!("memset({}, {value}, {size})", self.pick(BUFFERS)),
            8 => format!("memmove({}, {}, {size})", self.pick(BUFFERS), self.pick(BUFFERS)),
            9 => format!("memmove((char *){} + (b & 3), {}, 4)", self.pick(BUFFERS), self.pick(BUFFERS)),
            10 | 11 => format!("n = {}({address}, {value})", self.pick("bump;chosen;call;operations[b & 3]")),
            12 => format!("poke({address})"),
            13 => format!(
                "if (depth > 0) inner(depth - 1, {value}, b, x, y, {}, {address}, {}, {})",
                self.pick("p;t;&s;&cell"),
                self.pick(BUFFERS),
                self.pick("call;put;chosen")
            ),
            _ => format!("{variable} {} {value}", self.pick("=;=;+=;&=;^=")),
        };
        let is_open = ["sense(", "poke(", "lend(", "call("].iter().any(|name| text.contains(name));
        if is_open && self.is_closed { self.simple() } else { text + ";" }
    }

    fn block(&mut self, opening: String, depth: u32, in_loop: bool) {
        self.line(format!("{opening} {{ HIT;"));
        (0..self.random.u8(1..3)).for_each(|_| self.statement(depth - 1, in_loop));
        self.line("}".into());
    }

    /// The last test is dead unless the statements before it interfere.
    fn recheck(&mut self, depth: u32, in_loop: bool) {
        let (variable, value) = (self.variable(), self.pick(CONSTANTS));
        let (opening, test) = match self.random.bool() {
            true => (format!("{{ {variable} = {value};"), format!("{variable} {} {value}", self.pick("==;==;<=;>="))),
            false => {
                let test = self.condition(1);
                (format!("if ({test}) {{ HIT;"), test)
            }
        };
        self.line(opening);
        (0..self.random.u8(1..3)).for_each(|_| self.statement(depth - 1, in_loop));
        self.line(format!("if (!({test})) {{ HIT; }}\n}}"));
    }

    fn statement(&mut self, depth: u32, in_loop: bool) {
        let (value, test) = (self.integer(1), self.condition(1));
        self.labels += 1;
        let label = self.labels;
        match self.random.u8(if depth == 0 { 0..8 } else { 5..22 }) {
            0 => {
                let jump = self.pick(if in_loop { "break;continue;return" } else { "return" });
                self.line(format!("if ({test}) {{ HIT; {jump}; }}"));
            }
            1..=7 => {
                let simple = self.simple();
                self.line(simple);
            }
            8 | 9 => {
                self.block(format!("if ({test})"), depth, in_loop);
                self.block("else".into(), depth, in_loop);
            }
            10..=12 => {
                let limit = self.pick("3;(b & 15);(a & 3);70");
                self.block(format!("for (int i = 0; i < {limit} && i < 9 * depth + 3; i++)"), depth, true);
            }
            13 => {
                self.line(format!("switch ({value}) {{"));
                for case in ["case 1", "default", "case 3 ... 7", "case 300"] {
                    let (simple, end) = (self.simple(), self.pick("break;"));
                    self.line(format!("{case}: HIT;\n{simple} {end};"));
                }
                self.line("}".into());
            }
            14 => {
                self.line(format!("if ({test}) goto skip{label};"));
                self.statement(depth - 1, in_loop);
                self.line(format!("skip{label}: HIT;"));
            }
            // A loop with two entries.
            15 => {
                self.line(format!("{{ int j = 0; if ({test}) goto middle{label};\nagain{label}: HIT;"));
                self.statement(depth - 1, in_loop);
                self.line(format!("middle{label}: HIT;"));
                self.statement(depth - 1, in_loop);
                self.line(format!("if (++j < ({value} & 7)) goto again{label}; }}"));
            }
            _ => self.recheck(depth, in_loop),
        }
    }
}
