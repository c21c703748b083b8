//! APRON's expressions and constraints, read into buffers that a manager reuses from call to call.

use std::ptr;

use super::failure::{Failure, Outcome};
use super::number;
use super::numbering::{COMMON, Numbering, Operator};
use super::pointer::{borrow, borrow_array};
use super::sys::*;
use crate::expr::{Direction, Op, Precision, Rounding};
use crate::set::Ray;
use crate::{Comparison, Constant, Constraint, Expr, Interval};

/// The most operators in one tree. It also ends the walk of a tree that contains itself.
const MAX_OPERATORS: usize = 1 << 22;
/// Buffers that held more nodes than this in one call are not kept.
const KEPT_NODES: usize = 1 << 20;

/// Pads the end of a sparse expression.
const NO_DIMENSION: ap_dim_t = ap_dim_t::MAX;

/// The buffers of one manager.
#[derive(Default)]
pub struct Reader {
    /// Unknown until the client states it or a tree needs it.
    pub numbering: Option<Numbering>,
    dimensions: Vec<usize>,
    expr: Expr,
    exprs: Vec<Expr>,
    constraints: Vec<Constraint>,
    path: Vec<Ancestor>,
    nodes_read: usize,
}

/// An operator whose operands are being read.
struct Ancestor {
    operator: Operator,
    rounding: Rounding,
    /// Null if there is no second operand, or once its turn has come.
    second: *const ap_texpr0_t,
}

/// One of APRON's two kinds of expression.
pub trait Source {
    /// Appends the expression's nodes to `out`.
    unsafe fn read(&self, walk: &mut Walk, out: &mut Expr) -> Outcome;
}

/// One of APRON's two kinds of constraint.
pub trait Condition {
    type Expr: Source;
    /// The expression, the comparison and the modulus.
    fn parts(&self) -> (*mut Self::Expr, ap_constyp_t, *mut ap_scalar_t);
}

/// What reading a tree needs of the [`Reader`].
pub struct Walk<'a> {
    numbering: &'a mut Option<Numbering>,
    path: &'a mut Vec<Ancestor>,
    nodes_read: &'a mut usize,
}

impl Reader {
    #[inline]
    pub unsafe fn dimensions(&mut self, start: *const ap_dim_t, size: usize) -> Outcome<&[usize]> {
        // SAFETY: the module's contract.
        let dimensions = unsafe { borrow_array(start, size, "the array of dimensions") }?;
        self.dimensions.clear();
        self.dimensions.extend(dimensions.iter().map(|&dimension| dimension as usize));
        Ok(&self.dimensions)
    }

    #[inline(always)]
    pub unsafe fn expr(&mut self, source: *mut impl Source) -> Outcome<&Expr> {
        let Self { numbering, expr, path, nodes_read, .. } = self;
        // SAFETY: the module's contract.
        unsafe { Walk { numbering, path, nodes_read }.fill(source, expr) }?;
        Ok(expr)
    }

    pub unsafe fn exprs(&mut self, sources: *const *mut impl Source, size: usize) -> Outcome<&[Expr]> {
        // SAFETY: the module's contract.
        unsafe { self.fill_exprs(borrow_array(sources, size, "the array of expressions")?) }?;
        Ok(&self.exprs[..size])
    }

    /// The targets and the expressions of a parallel assignment.
    #[inline]
    pub unsafe fn assignments(
        &mut self,
        targets: *const ap_dim_t,
        sources: *const *mut impl Source,
        size: usize,
    ) -> Outcome<(&[usize], &[Expr])> {
        // SAFETY: the module's contract.
        unsafe {
            self.dimensions(targets, size)?;
            self.fill_exprs(borrow_array(sources, size, "the array of expressions")?)?;
        }
        Ok((&self.dimensions, &self.exprs[..size]))
    }

    #[inline]
    pub unsafe fn constraints(&mut self, sources: &[impl Condition]) -> Outcome<&[Constraint]> {
        let Self { numbering, constraints, path, nodes_read, .. } = self;
        if constraints.len() < sources.len() {
            constraints.resize_with(sources.len(), || Constraint::new(Expr::new(), Comparison::Zero));
        }
        let mut walk = Walk { numbering, path, nodes_read };
        for (source, out) in sources.iter().zip(constraints.iter_mut()) {
            let (expr, kind, modulus) = source.parts();
            // SAFETY: the module's contract.
            unsafe {
                out.comparison = comparison(kind, modulus)?;
                walk.fill(expr, &mut out.expr)?;
            }
        }
        Ok(&constraints[..sources.len()])
    }

    #[inline]
    unsafe fn fill_exprs(&mut self, sources: &[*mut impl Source]) -> Outcome {
        let Self { numbering, exprs, path, nodes_read, .. } = self;
        if exprs.len() < sources.len() {
            exprs.resize_with(sources.len(), Expr::new);
        }
        let mut walk = Walk { numbering, path, nodes_read };
        // SAFETY: the module's contract.
        sources.iter().zip(exprs).try_for_each(|(&source, out)| unsafe { walk.fill(source, out) })
    }

    /// Ends a call, so that one huge expression does not hold its memory for the manager's life.
    #[inline(always)]
    pub fn release_large_buffers(&mut self) {
        if std::mem::take(&mut self.nodes_read) > KEPT_NODES {
            self.release();
        }
    }

    #[cold]
    fn release(&mut self) {
        *self = Self { numbering: self.numbering, ..Self::default() };
    }
}

impl Walk<'_> {
    #[inline]
    unsafe fn fill(&mut self, source: *const impl Source, out: &mut Expr) -> Outcome {
        out.clear();
        // SAFETY: the module's contract.
        let outcome = unsafe { borrow(source, "an expression")?.read(self, out) };
        *self.nodes_read += out.ops().len() + self.path.len();
        self.path.clear();
        outcome
    }

    #[inline(always)]
    fn ancestor(&mut self, node: &ap_texpr0_node_t) -> Outcome<Ancestor> {
        let operator = match (COMMON.get(node.op as usize), *self.numbering) {
            (Some(&op), _) => Operator::Binary(op),
            (None, Some(numbering)) => numbering.operator(node)?,
            (None, None) => self.numbering.insert(Numbering::detect()?).operator(node)?,
        };
        let second = match operator {
            Operator::Unary(_) => ptr::null(),
            Operator::Binary(_) if node.exprB.is_null() => return Err(Failure::null("an operand")),
            Operator::Binary(_) => node.exprB.cast_const(),
        };
        Ok(Ancestor { operator, rounding: rounding(node)?, second })
    }
}

impl Source for ap_linexpr0_t {
    #[inline]
    unsafe fn read(&self, _: &mut Walk, out: &mut Expr) -> Outcome {
        // SAFETY: the module's contract.
        unsafe {
            out.push_op(Op::Constant(number::coefficient(&self.cst)?));
            for_each_term(
                self,
                #[inline(always)]
                |coefficient, dimension| out.push_term(coefficient, dimension),
            )
        }
    }
}

impl Source for ap_texpr0_t {
    /// Walks with a stack on the heap, so that no depth overflows the caller's.
    unsafe fn read(&self, walk: &mut Walk, out: &mut Expr) -> Outcome {
        let mut next: *const Self = self;
        let mut operators = 0;
        loop {
            // SAFETY: the module's contract; the tag says which member is set.
            unsafe {
                let tree = borrow(next, "an operand")?;
                match tree.discr {
                    AP_TEXPR_CST => out.push_op(Op::Constant(number::coefficient(&tree.val.cst)?)),
                    AP_TEXPR_DIM => out.push_op(Op::Variable(tree.val.dim as usize)),
                    AP_TEXPR_NODE if operators == MAX_OPERATORS => return Err(tree_too_large()),
                    AP_TEXPR_NODE => {
                        let node = borrow(tree.val.node, "a node")?;
                        let ancestor = walk.ancestor(node)?;
                        walk.path.push(ancestor);
                        operators += 1;
                        next = node.exprA;
                        continue;
                    }
                    other => return Err(Failure::unknown("kind of tree", other)),
                }
            }
            next = loop {
                let Some(ancestor) = walk.path.last_mut() else { return Ok(()) };
                match ancestor.operator {
                    _ if !ancestor.second.is_null() => break std::mem::take(&mut ancestor.second),
                    Operator::Unary(op) => out.push_op(Op::Unary(op, ancestor.rounding)),
                    Operator::Binary(op) => out.push_op(Op::Binary(op, ancestor.rounding)),
                }
                walk.path.pop();
            };
        }
    }
}

impl Condition for ap_lincons0_t {
    type Expr = ap_linexpr0_t;
    fn parts(&self) -> (*mut Self::Expr, ap_constyp_t, *mut ap_scalar_t) {
        (self.linexpr0, self.constyp, self.scalar)
    }
}

impl Condition for ap_tcons0_t {
    type Expr = ap_texpr0_t;
    fn parts(&self) -> (*mut Self::Expr, ap_constyp_t, *mut ap_scalar_t) {
        (self.texpr0, self.constyp, self.scalar)
    }
}

#[cold]
fn tree_too_large() -> Failure {
    Failure::new(AP_EXC_OUT_OF_SPACE, format_args!("a tree has more than {MAX_OPERATORS} operators"))
}

/// Visits each non-zero term.
#[inline(always)]
pub unsafe fn for_each_term(expr: &ap_linexpr0_t, mut visit: impl FnMut(Constant, usize)) -> Outcome {
    // SAFETY: the module's contract; the tag says which member is set.
    unsafe {
        match expr.discr {
            AP_LINEXPR_DENSE => {
                let coefficients = borrow_array(expr.p.coeff, expr.size, "the array of coefficients")?;
                visit_terms(coefficients.iter().zip(0..), &mut visit)
            }
            AP_LINEXPR_SPARSE => {
                let terms = borrow_array(expr.p.linterm, expr.size, "the array of terms")?.iter();
                let used = terms.take_while(|term| term.dim != NO_DIMENSION);
                visit_terms(used.map(|term| (&term.coeff, term.dim as usize)), &mut visit)
            }
            other => Err(Failure::unknown("kind of linear expression", other)),
        }
    }
}

#[inline(always)]
unsafe fn visit_terms<'a>(
    terms: impl Iterator<Item = (&'a ap_coeff_t, usize)>,
    visit: &mut impl FnMut(Constant, usize),
) -> Outcome {
    for (coefficient, dimension) in terms {
        // SAFETY: the module's contract.
        match unsafe { number::plain_double(coefficient) } {
            Some(0.0) => {}
            Some(factor) => visit(factor.into(), dimension),
            // SAFETY: as above.
            None => unsafe { visit_any_term(coefficient, dimension, visit) }?,
        }
    }
    Ok(())
}

/// Out of line, so that the loop over doubles stays short.
#[inline(never)]
unsafe fn visit_any_term(
    coefficient: &ap_coeff_t,
    dimension: usize,
    visit: &mut impl FnMut(Constant, usize),
) -> Outcome {
    // SAFETY: the module's contract.
    let factor = unsafe { number::coefficient(coefficient) }?;
    if factor != Constant::from(0.0) {
        visit(factor, dimension);
    }
    Ok(())
}

/// A ray or a line. The integer multiples of a direction lie among its real multiples.
pub unsafe fn ray(generator: &ap_generator0_t) -> Outcome<Ray> {
    let is_line = match generator.gentyp {
        AP_GEN_LINE | AP_GEN_LINEMOD => true,
        AP_GEN_RAY | AP_GEN_RAYMOD => false,
        AP_GEN_VERTEX => return Err(Failure::invalid("a vertex is neither a ray nor a line")),
        other => return Err(Failure::unknown("kind of generator", other)),
    };
    let mut direction: Vec<(Interval, usize)> = Vec::new();
    // SAFETY: the module's contract.
    unsafe {
        let expr = borrow(generator.linexpr0, "a generator's expression")?;
        for_each_term(expr, |coordinate, dimension| direction.push((coordinate.outer(), dimension)))?;
    }
    Ok(Ray { direction, is_line })
}

#[inline]
unsafe fn comparison(kind: ap_constyp_t, modulus: *const ap_scalar_t) -> Outcome<Comparison> {
    Ok(match kind {
        AP_CONS_EQ => Comparison::Zero,
        AP_CONS_SUPEQ => Comparison::NonNegative,
        AP_CONS_SUP => Comparison::Positive,
        AP_CONS_DISEQ => Comparison::NonZero,
        AP_CONS_EQMOD if modulus.is_null() => return Err(Failure::null("the modulus of a congruence")),
        // SAFETY: the module's contract.
        AP_CONS_EQMOD => Comparison::Multiple(unsafe { number::scalar(modulus) }?.normalized()),
        other => return Err(Failure::unknown("kind of constraint", other)),
    })
}

#[inline(always)]
fn rounding(node: &ap_texpr0_node_t) -> Outcome<Rounding> {
    let precision = match node.type_ {
        AP_RTYPE_REAL => return Ok(Rounding::EXACT),
        AP_RTYPE_INT => Precision::Integer,
        AP_RTYPE_SINGLE => Precision::Single,
        AP_RTYPE_DOUBLE => Precision::Double,
        AP_RTYPE_EXTENDED => Precision::Extended,
        AP_RTYPE_QUAD => Precision::Quad,
        other => return Err(Failure::unknown("rounding type", other)),
    };
    let direction = match node.dir {
        AP_RDIR_NEAREST => Direction::Nearest,
        AP_RDIR_ZERO => Direction::Zero,
        AP_RDIR_UP => Direction::Up,
        AP_RDIR_DOWN => Direction::Down,
        AP_RDIR_RND => Direction::Any,
        other => return Err(Failure::unknown("rounding direction", other)),
    };
    Ok(Rounding::new(precision, direction))
}
