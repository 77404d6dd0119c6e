//! Random C without undefined behaviour. Each block starts with a line that records its running.

use fastrand::Rng;

pub const FUZZER: &str = r#"
#include "case.c"
#include <stdio.h>
#include <stdlib.h>
static double any(void) {
    static const double special[] = {0, 1, -1, 2, 3, 7, 100, 255, 0.5, -2.5, 1e9, -1e9};
    return rand() % 2 ? special[rand() % 12] : rand() % 600 - 300;
}
int main(void) {
    for (int i = 0; i < 20000; i++) f(any(), (int)any(), i % 50 ? any() : NAN, i % 77 ? any() : INFINITY);
    for (int line = 0; line < 1000; line++) if (hit[line]) printf("<%d>\n", line);
}
"#;

const HEAD: &str = "#include <math.h>
_Bool hit[1000];
static struct { short s; unsigned u; } state = {1};
static const int table[4] = {3, -1, [3] = 100};
static int bump(short *p, int by) { *p += by; return by; }
void f(int a, unsigned char b, float x, double y) {
long n = 0;
";

struct Writer {
    random: Rng,
    text: String,
    labels: u32,
}

pub fn program(seed: u64) -> String {
    let mut writer = Writer { random: Rng::with_seed(seed), text: HEAD.into(), labels: 0 };
    (0..5).for_each(|_| writer.statement(2, false));
    writer.text + "}\n"
}

impl Writer {
    fn pick(&mut self, choices: &str) -> String {
        self.random.choice(choices.split(' ').collect::<Vec<_>>()).unwrap().into()
    }

    fn integer(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.pick("a b n state.s state.u a b 1 2 7 255 (-3) 5u");
        }
        let (left, right) = (self.integer(depth - 1), self.integer(depth - 1));
        match self.random.u8(..8) {
            0..=2 => format!("({left} {} {right})", self.pick("+ - + - & | ^")),
            3 => format!("({left} {} {})", self.pick("* / % >> <<"), self.pick("2 3 5")),
            4 => format!("({}){left}", self.pick("char unsigned short _Bool long ")).replace("()", "~"),
            5 => format!("table[{left} & 3]"),
            _ => left,
        }
    }

    fn float(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.pick("x y x 0.5f 2.0 100.0f (float)b");
        }
        let (left, right) = (self.float(depth - 1), self.float(depth - 1));
        if self.random.bool() {
            format!("({left} {} {right})", self.pick("+ - * /"))
        } else {
            format!("{}({left})", self.pick("fabs floor - (float)"))
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        match self.random.u8(..6) {
            0 if depth > 0 => {
                format!("({} {} {})", self.condition(depth - 1), self.pick("&& ||"), self.condition(depth - 1))
            }
            1 | 2 => format!("{} {} {}", self.float(depth), self.pick("< <= > != =="), self.float(0)),
            _ => format!("{} {} {}", self.integer(depth), self.pick("< <= > != =="), self.integer(0)),
        }
    }

    fn block(&mut self, opening: String, depth: u32, in_loop: bool) {
        self.text += &format!("{opening} {{\nhit[__LINE__] = 1;\n");
        (0..self.random.u8(1..3)).for_each(|_| self.statement(depth - 1, in_loop));
        self.text += "}\n";
    }

    fn statement(&mut self, depth: u32, in_loop: bool) {
        let (value, test) = (self.integer(1), self.condition(1));
        match self.random.u8(if depth == 0 { 0..6 } else { 4..13 }) {
            0 | 4 => {
                self.text += &format!(
                    "{} {} {value};\n",
                    self.random.choice(["a", "b", "n", "state.s", "state.u"]).unwrap(),
                    self.random.choice(["=", "+=", "&="]).unwrap()
                )
            }
            1 | 5 => {
                let value = self.float(1);
                self.text += &format!("{} = {value};\n", self.random.choice(["x", "y"]).unwrap());
            }
            2 => self.text += &format!("n = bump(&state.s, {value});\n"),
            3 => {
                let jump = self.pick(if in_loop { "break continue return" } else { "return" });
                self.text += &format!("if ({test}) {{\nhit[__LINE__] = 1;\n{jump};\n}}\nhit[__LINE__] = 1;\n");
            }
            6..=9 => {
                self.block(format!("if ({test})"), depth, in_loop);
                self.block("else".into(), depth, in_loop);
            }
            10 => {
                let limit = self.pick("3 (b&15)");
                self.block(format!("for (int i = 0; i < {limit}; i++)"), depth, true);
            }
            11 => {
                self.text += &format!("switch ({value}) {{\n");
                for label in ["case 1:", "default:", "case 300:"] {
                    self.text += &format!(
                        "{label} ;\nif (1) {{\nhit[__LINE__] = 1;\n}}\n{}\n",
                        self.random.choice(["break;", "n++;"]).unwrap()
                    );
                }
                self.text += "}\n";
            }
            _ => {
                self.labels += 1;
                let label = self.labels;
                self.text += &format!("if ({test}) goto skip{label};\n");
                self.block("if (1)".into(), depth, in_loop);
                self.text += &format!("skip{label}: ;\n");
            }
        }
    }
}
