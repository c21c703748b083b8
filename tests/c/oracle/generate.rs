//! Random programs that end, whose indices are in bounds, and that depend on no order of evaluation.
//! They overflow, wrap, divide by zero and make NaN freely. `@` stands for the prefix of their global names.

use fastrand::Rng;

use crate::common::random::{one_in, pick};

const INTEGERS: [&str; 11] = [
    "int",
    "int",
    "int",
    "unsigned",
    "short",
    "unsigned short",
    "signed char",
    "unsigned char",
    "long",
    "unsigned long",
    "_Bool",
];
const FLOATS: [&str; 2] = ["float", "double"];
const FUNCTIONS: [&str; 24] = [
    "fabs", "fabs", "sqrt", "floor", "ceil", "round", "trunc", "rint", "exp", "exp2", "expm1", "log", "log2",
    "log10", "log1p", "cbrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "tanh",
];
const PAIRED: [&str; 7] = ["fmin", "fmax", "pow", "hypot", "atan2", "fmod", "copysign"];
const EDGES: [&str; 16] = [
    "2147483647",
    "(-2147483647 - 1)",
    "4294967295u",
    "9223372036854775807L",
    "0xFFFFFFFFFFFFFFFFul",
    "255",
    "65536",
    "16777217",
    "9007199254740993",
    "1e308",
    "3e38f",
    "1e-45f",
    "1e-310",
    "INFINITY",
    "NAN",
    "-0.0",
];

pub struct Program {
    pub text: String,
    /// The scalars whose final values are compared.
    pub globals: Vec<String>,
    pub has_inputs: bool,
}

#[derive(Clone)]
struct Variable {
    name: String,
    is_float: bool,
    is_writable: bool,
}

struct Writer<'r> {
    rng: &'r mut Rng,
    text: String,
    scope: Vec<Variable>,
    names: usize,
    functions: usize,
    /// The length of the array `@a`, which is at times too long to be kept apart.
    length: u32,
    has_inputs: bool,
    /// Once in so many times, a choice is one that tends to lose all bounds.
    tameness: u32,
    /// The jumps that can be made from here.
    jumps: Vec<String>,
}

pub fn program(rng: &mut Rng) -> Program {
    let (length, has_inputs, tameness) =
        (pick(rng, &[3, 4, 8, 20, 300]), !one_in(rng, 5), pick(rng, &[4, 15, 60]));
    let mut writer = Writer {
        rng,
        text: String::new(),
        scope: Vec::new(),
        names: 0,
        functions: 0,
        length,
        has_inputs,
        tameness,
        jumps: Vec::new(),
    };
    let globals = writer.globals();
    for _ in 0..writer.rng.u32(..3) {
        writer.function();
    }
    writer.text += "int @main(void) {\n";
    for variable in writer.scope.clone().iter().take(3).filter(|_| has_inputs) {
        let input = writer.input(variable.is_float);
        writer.text += &format!("{} = {input};\n", variable.name);
    }
    writer.statements(8, 3);
    writer.text += "return 0;\n}\n";
    Program { text: writer.text, globals, has_inputs }
}

impl Writer<'_> {
    fn is_wild(&mut self) -> bool {
        one_in(self.rng, self.tameness)
    }

    fn ty(&mut self, is_float: bool) -> &'static str {
        if is_float { pick(self.rng, &FLOATS) } else { pick(self.rng, &INTEGERS) }
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn globals(&mut self) -> Vec<String> {
        for is_float in [true, false, true, false, true] {
            let (ty, name, first) = (self.ty(is_float), self.fresh("@g"), self.small(is_float));
            self.text += &format!("{ty} {name} = {first};\n");
            self.scope.push(Variable { name, is_float, is_writable: true });
        }
        let table: Vec<String> = (0..20).map(|_| self.small(true)).collect();
        let (element, member) = (self.ty(true), self.ty(false));
        self.text += &format!(
            "typedef {element} @real;\nconst @real @t[] = {{{}}};\n@real @a[{}] = {{1, [2] = -0.5}}, *@p = @a;\n\
             typedef struct {{ {member} n; @real x, y[2]; }} @pair;\n@pair @s[2] = {{{{1, 2}}, {{.y = {{3, 4}}}}}};\n\
             union {{ float f; unsigned n; }} @u;\n",
            table.join(", "),
            self.length
        );
        for (name, is_float) in [("@s[0].n", false), ("@s[1].x", true), ("@s[0].y[1]", true)] {
            self.scope.push(Variable { name: name.into(), is_float, is_writable: true });
        }
        let elements = (0..3).map(|index| format!("@a[{index}]"));
        self.scope.iter().map(|each| each.name.clone()).chain(elements).chain(["@s[1].n".into()]).collect()
    }

    fn function(&mut self) {
        let (outer, [result, first, second]) =
            (self.scope.len(), [true, true, false].map(|each| self.ty(each)));
        self.text += &format!(
            "{result} @f{}({first} v, {second} k, @pair *q) {{\nstatic int calls;\ncalls++;\n",
            self.functions
        );
        for (name, is_float) in [("v", true), ("k", false), ("q->x", true), ("q->n", false), ("calls", false)]
        {
            self.scope.push(Variable { name: name.into(), is_float, is_writable: true });
        }
        self.jumps = vec!["return v".into()];
        self.statements(3, 2);
        let value = self.expression(true, 2);
        self.text += &format!("return {value};\n}}\n");
        self.scope.truncate(outer);
        self.jumps.clear();
        self.functions += 1;
    }

    fn small(&mut self, is_float: bool) -> String {
        match is_float {
            true => format!(
                "({:?}{})",
                f64::from(self.rng.i32(-30..=30)) / pick(self.rng, &[4.0, 10.0, 32.0]),
                pick(self.rng, &["", "f"])
            ),
            false => format!("({}{})", self.rng.i32(-3..=9), pick(self.rng, &["", "", "", "", "", "u", "L"])),
        }
    }

    fn input(&mut self, is_float: bool) -> String {
        let (low, width) = (self.rng.i32(-8..=4), self.rng.i32(1..=12));
        match (is_float, self.is_wild()) {
            _ if !self.has_inputs => self.small(is_float),
            (true, true) => "__VERIFIER_nondet_double()".into(),
            (false, true) => "__VERIFIER_nondet_int()".into(),
            (true, _) => {
                format!("t1p_range{}({low} / 4.0, {} / 4.0)", pick(self.rng, &["", "_float"]), low + width)
            }
            (false, _) => format!("t1p_range_int({low}, {})", low + width),
        }
    }

    fn variable(&mut self, is_float: bool, is_written: bool) -> String {
        let fitting =
            self.scope.iter().filter(|each| each.is_float == is_float && (each.is_writable || !is_written));
        pick(self.rng, &fitting.map(|each| each.name.clone()).collect::<Vec<_>>())
    }

    fn index(&mut self, length: u32) -> String {
        let value = self.expression(false, 1);
        if one_in(self.rng, 2) {
            format!("(unsigned){value} % {length}")
        } else {
            format!("{value} & {}", (1 << length.ilog2()) - 1)
        }
    }

    fn place(&mut self, is_float: bool) -> String {
        match (is_float, self.rng.u32(..12)) {
            (true, 0 | 1) => format!("@a[{}]", self.index(self.length)),
            (true, 2) => format!("@s[{}].y[{}]", self.index(2), self.index(2)),
            (true, 3) => "(*@p)".into(),
            (false, 0) => format!("(@s + ({}))->n", self.index(2)),
            (_, 4) if self.is_wild() => if is_float { "@u.f" } else { "@u.n" }.into(),
            _ => self.variable(is_float, true),
        }
    }

    fn expression(&mut self, is_float: bool, depth: u32) -> String {
        let choice = if depth == 0 { self.rng.u32(..5) } else { self.rng.u32(..17) };
        let (depth, is_wild) = (depth.saturating_sub(1), self.is_wild());
        let operand = |this: &mut Self| this.expression(is_float, depth);
        match (choice, is_float) {
            (0, _) if is_wild => pick(self.rng, if is_float { &EDGES } else { &EDGES[..9] }).into(),
            (0, _) => self.small(is_float),
            (1..=4, _) => self.variable(is_float, false),
            (5, _) => self.input(is_float),
            (6, _) => self.place(is_float),
            (7..=9, _) => {
                format!("({} {} {})", operand(self), pick(self.rng, &["+", "-", "*"]), operand(self))
            }
            (10, _) => {
                let divisor =
                    if is_wild { operand(self) } else { pick(self.rng, &["2", "3", "-7", "10"]).into() };
                format!(
                    "({} {} {divisor})",
                    operand(self),
                    if is_float || one_in(self.rng, 2) { "/" } else { "%" }
                )
            }
            (11, _) => format!("({} ? {} : {})", self.condition(depth), operand(self), operand(self)),
            (12, _) => {
                let from_float = self.rng.bool();
                format!("(({}){})", self.ty(is_float), self.expression(from_float, depth))
            }
            (13, _) => format!(
                "({}{})",
                if is_float { "-" } else { pick(self.rng, &["-", "~", "!"]) },
                operand(self)
            )
            .replace("--", "- -"),
            (14, true) => {
                format!("{}{}({})", pick(self.rng, &FUNCTIONS), pick(self.rng, &["", "f"]), operand(self))
            }
            (15, true) => format!(
                "{}{}({}, {})",
                pick(self.rng, &PAIRED),
                pick(self.rng, &["", "f"]),
                operand(self),
                operand(self)
            ),
            (_, true) => format!("@t[{}]", self.index(20)),
            (14, false) => {
                format!("({} {} {})", operand(self), pick(self.rng, &["&", "|", "^"]), operand(self))
            }
            (15, false) => {
                let count = if one_in(self.rng, 3) {
                    format!("({} & 7)", operand(self))
                } else {
                    self.rng.u32(..9).to_string()
                };
                format!("({} {} {count})", operand(self), pick(self.rng, &["<<", ">>"]))
            }
            (_, false) => self.condition(depth),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let is_float = self.rng.bool();
        match self.rng.u32(..10) {
            0 | 1 if depth > 0 => format!(
                "({} {} {})",
                self.condition(depth - 1),
                pick(self.rng, &["&&", "||"]),
                self.condition(depth - 1)
            ),
            2 if depth > 0 => format!("!{}", self.condition(depth - 1)),
            3 if is_float => format!(
                "!!{}(1.0f * {})",
                pick(self.rng, &["isnan", "isinf", "isfinite", "signbit"]),
                self.expression(true, depth)
            ),
            _ => {
                let right = if self.rng.bool() { self.small(is_float) } else { self.expression(is_float, 0) };
                format!(
                    "({} {} {right})",
                    self.expression(is_float, depth),
                    pick(self.rng, &["<", "<=", ">", ">=", "==", "!="])
                )
            }
        }
    }

    fn statements(&mut self, most: u32, depth: u32) {
        let outer = self.scope.len();
        for _ in 0..self.rng.u32(most.div_ceil(2)..=most) {
            let line =
                if depth > 0 && one_in(self.rng, 3) { self.compound(depth - 1) } else { self.simple() };
            self.text += &line;
            self.text.push('\n');
        }
        let (is_float, claim) = (self.rng.bool(), self.condition(1));
        let probed = self.variable(is_float, false);
        self.text += &format!("CHECK({claim});\nPROBE({probed});\n");
        self.scope.truncate(outer);
    }

    fn simple(&mut self) -> String {
        let is_float = !one_in(self.rng, 3);
        let (target, value) = (self.variable(is_float, true), self.expression(is_float, 3));
        match self.rng.u32(..20) {
            0 | 1 => {
                let (ty, name) = (self.ty(is_float), self.fresh("v"));
                self.scope.push(Variable { name: name.clone(), is_float, is_writable: true });
                format!("{ty} {name} = {value};")
            }
            2 | 3 if self.functions > 0 => {
                let (callee, flag) = (self.rng.usize(..self.functions), self.expression(false, 1));
                format!("{target} = @f{callee}({value}, {flag}, &@s[{}]);", self.index(2))
            }
            4..=6 if !self.jumps.is_empty() => {
                format!("if ({}) {};", self.condition(1), pick(self.rng, &self.jumps))
            }
            7 => format!("{}{};", self.place(is_float), pick(self.rng, &["++", "--"])),
            8 => format!("@p = {} ? &@s[1].x : @a + ({});", self.condition(0), self.index(self.length)),
            9 => format!("@s[{}] = @s[{}];", self.index(2), self.index(2)),
            10 => format!("if ({target} > 3) {target} = 3; else if ({target} < -3) {target} = -3;"),
            11 => format!(
                "if ({} && ({target} = {value}) > 0 || {}) {target}--;",
                self.condition(0),
                self.condition(0)
            ),
            12 if one_in(self.rng, 4) => format!(
                "{}({} || {});",
                pick(self.rng, &["assert", "t1p_assume"]),
                self.condition(1),
                self.condition(0)
            ),
            13 => format!("{target} = 0.5f * {target} + {value} / 4;"),
            14 | 15 => format!("{} {}= {value};", self.place(is_float), pick(self.rng, &["+", "-", "*"])),
            _ => format!("{} = {value};", self.place(is_float)),
        }
    }

    /// Writes all but its last line, which it returns.
    fn compound(&mut self, depth: u32) -> String {
        let (outer, jumps, name) = (self.scope.len(), self.jumps.len(), self.fresh("i"));
        let (count, test) =
            (pick(self.rng, if depth == 2 { &[3, 10, 50, 200] } else { &[1, 2, 3, 6] }), self.condition(1));
        let choice = self.rng.u32(..9);
        let (first, last) = match choice {
            0 => (format!("for (int {name} = 0; {name} < {count}; {name}++) {{"), "}".into()),
            1 => (format!("for (unsigned char {name} = {count}; {name}-- > 0 && {test};) {{"), "}".into()),
            2 => (format!("{{ int {name} = 0; do {{"), format!("}} while (++{name} < {count}); }}")),
            3 => (format!("{{ int {name} = 0; while (1) {{ if ({name}++ >= {count}) break;"), "} }".into()),
            4 => ("{ {".into(), format!("}} {name}:; }}")),
            5 => (format!("switch ({}) {{ case 0: case 1: {{", self.expression(false, 1)), "} }".into()),
            _ => (format!("if ({test}) {{"), "}".into()),
        };
        self.text += &format!("{first}\n");
        match choice {
            0..=3 => {
                self.scope.push(Variable { name, is_float: false, is_writable: false });
                self.jumps.extend(["break".into(), "continue".into()]);
            }
            4 => self.jumps.push(format!("goto {name}")),
            5 => self.jumps.push("break".into()),
            _ => {}
        }
        self.statements(3, depth);
        let others: &[&str] = match choice {
            5 => &["} default: {", "} break; case 3: {"],
            6 | 7 => &["} else {"],
            _ => &[],
        };
        for other in others {
            self.text += &format!("{other}\n");
            self.statements(2, 0);
        }
        self.scope.truncate(outer);
        self.jumps.truncate(jumps);
        last
    }
}
