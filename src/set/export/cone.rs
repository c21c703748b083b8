//! Polyhedral cones in exact arithmetic, by the double description method (Motzkin; Chernikova).

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::num::exact::make_primitive;

pub(super) type Vector = Vec<BigInt>;

/// How much work is left, in about the time of one operation on small big integers, most of which is its allocation.
pub(super) struct Budget(pub u64);

impl Budget {
    pub fn spend(&mut self, work: u64) -> Option<()> {
        self.0 = self.0.saturating_sub(work);
        (self.0 > 0).then_some(())
    }
}

fn words(vector: &[BigInt]) -> u64 {
    vector.iter().map(BigInt::bits).max().unwrap_or(0) / 64 + 1
}

fn dot(a: &[BigInt], b: &[BigInt]) -> BigInt {
    let in_words = a
        .iter()
        .zip(b)
        .try_fold(0i128, |sum, (a, b)| sum.checked_add(i128::from(a.to_i64()?) * i128::from(b.to_i64()?)));
    if let Some(sum) = in_words {
        return sum.into();
    }
    a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
}

pub(super) fn opposite(vector: &[BigInt]) -> Vector {
    vector.iter().map(|entry| -entry).collect()
}

/// `p × a − q × b`, divided by the common factor of its entries.
fn combine(p: &BigInt, a: &[BigInt], q: &BigInt, b: &[BigInt], budget: &mut Budget) -> Option<Vector> {
    let mut sum: Vector = a.iter().zip(b).map(|(a, b)| p * a - q * b).collect();
    let words = words(&sum);
    budget.spend(sum.len() as u64 * (8 + words * words / 8) + 32 * (words - 1))?;
    make_primitive(&mut sum);
    Some(sum)
}

struct Ray {
    vector: Vector,
    /// One bit for each inequality on whose boundary it lies.
    tight: BigUint,
}

fn is_subset(small: &BigUint, big: &BigUint) -> bool {
    let mut big = big.iter_u64_digits();
    small.iter_u64_digits().all(|word| word & !big.next().unwrap_or(0) == 0)
}

/// The sums of multiples of some lines and non-negative multiples of some rays, none of them redundant.
/// Its operations return `None` when the budget is spent.
pub(super) struct Cone {
    /// The dimension of the space in which the inequalities define it.
    dimension: usize,
    inequalities: u64,
    lines: Vec<Vector>,
    rays: Vec<Ray>,
}

impl Cone {
    fn everything(dimension: usize) -> Self {
        let axis = |axis| (0..dimension).map(|index| BigInt::from(index == axis)).collect();
        Self { dimension, inequalities: 0, lines: (0..dimension).map(axis).collect(), rays: Vec::new() }
    }

    pub fn lines(&self) -> &[Vector] {
        &self.lines
    }

    pub fn rays(&self) -> impl Iterator<Item = &Vector> {
        self.rays.iter().map(|ray| &ray.vector)
    }

    /// The vectors that are orthogonal to `lines` and make no obtuse angle with `rays`, which is not empty.
    fn dual(lines: &[Vector], rays: &[Vector], budget: &mut Budget) -> Option<Self> {
        let mut dual = Self::everything(rays.first()?.len());
        lines.iter().try_for_each(|line| dual.flatten(line, budget))?;
        rays.iter().try_for_each(|ray| dual.cut(ray, budget))?;
        Some(dual)
    }

    /// The cone that `lines` and at least one ray generate. Its own generators are among these.
    pub fn hull(lines: &[Vector], rays: &[Vector], budget: &mut Budget) -> Option<Self> {
        let facets = Self::dual(lines, rays, budget)?;
        let (first, count) = (facets.inequalities - rays.len() as u64, facets.rays.len() as u64);
        budget.spend(rays.len() as u64 * (count + rays.len() as u64) / 4)?;
        let tight = |index: u64| {
            let mut tight = BigUint::zero();
            (0..)
                .zip(&facets.rays)
                .for_each(|(bit, facet)| tight.set_bit(bit, facet.tight.bit(first + index)));
            tight
        };
        let (flat, pointed): (Vec<Ray>, Vec<Ray>) = (0..)
            .zip(rays)
            .map(|(index, ray)| Ray { vector: ray.clone(), tight: tight(index) })
            .partition(|ray| ray.tight.count_ones() == count);
        let is_extreme: Vec<bool> = (0..pointed.len())
            .map(|index| {
                let own = &pointed[index].tight;
                let outdoes = |(other, ray): (usize, &Ray)| {
                    is_subset(own, &ray.tight) && (other < index || ray.tight != *own)
                };
                !pointed.iter().enumerate().any(outdoes)
            })
            .collect();
        let (mut complement, mut independent) = (Self::everything(rays[0].len()), Vec::new());
        for line in lines.iter().chain(flat.iter().map(|ray| &ray.vector)) {
            complement.flatten(line, budget)?;
            if complement.lines.len() + independent.len() < line.len() {
                independent.push(line.clone());
            }
        }
        Some(Self {
            dimension: rays[0].len() - facets.lines.len(),
            inequalities: count,
            lines: independent,
            rays: pointed.into_iter().zip(is_extreme).filter(|entry| entry.1).map(|entry| entry.0).collect(),
        })
    }

    /// Intersects it with `other`, which has a ray.
    pub fn meet(&mut self, other: &Self, budget: &mut Budget) -> Option<()> {
        let facets = Self::dual(&other.lines, &other.rays().cloned().collect::<Vec<_>>(), budget)?;
        facets.lines.iter().try_for_each(|line| self.flatten(line, budget))?;
        facets.rays().try_for_each(|ray| self.cut(ray, budget))
    }

    /// Keeps the vectors that are orthogonal to `normal`.
    fn flatten(&mut self, normal: &[BigInt], budget: &mut Budget) -> Option<()> {
        self.cut(normal, budget)?;
        self.cut(&opposite(normal), budget)
    }

    /// Keeps the vectors v with `normal · v ≥ 0`.
    pub fn cut(&mut self, normal: &[BigInt], budget: &mut Budget) -> Option<()> {
        let size = words(normal) * self.rays.last().map_or(1, |ray| words(&ray.vector));
        let each =
            if size == 1 { 1 + normal.len() as u64 / 4 } else { normal.len() as u64 * (2 + size / 16) };
        budget.spend((self.lines.len() + self.rays.len()) as u64 * each)?;
        match self.lines.iter().position(|line| !dot(line, normal).is_zero()) {
            Some(index) => self.cut_line(index, normal, budget)?,
            None => self.cut_rays(normal, budget)?,
        }
        self.inequalities += 1;
        Some(())
    }

    /// Slides every other generator along a line that crosses the boundary, and keeps half of that line.
    fn cut_line(&mut self, index: usize, normal: &[BigInt], budget: &mut Budget) -> Option<()> {
        let line = self.lines.remove(index);
        let slope = dot(&line, normal);
        let (line, slope) = (if slope.is_negative() { opposite(&line) } else { line }, slope.abs());
        self.rays.iter_mut().for_each(|ray| ray.tight.set_bit(self.inequalities, true));
        for vector in self.lines.iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.vector)) {
            let height = dot(vector, normal);
            if !height.is_zero() {
                *vector = combine(&slope, vector, &height, &line, budget)?;
            }
        }
        self.rays.push(Ray { vector: line, tight: (BigUint::one() << self.inequalities) - 1u8 });
        Some(())
    }

    /// Replaces the rays outside by the places where their edges cross the boundary.
    fn cut_rays(&mut self, normal: &[BigInt], budget: &mut Budget) -> Option<()> {
        let heights: Vec<BigInt> = self.rays().map(|ray| dot(ray, normal)).collect();
        let with_heights = || self.rays.iter().zip(&heights);
        let least_common = self.dimension.saturating_sub(self.lines.len() + 2) as u32;
        let mut crossings = Vec::new();
        for (outside, depth) in with_heights().filter(|entry| entry.1.is_negative()) {
            budget.spend(1 + self.rays.len() as u64 / 4)?;
            for (inside, height) in with_heights().filter(|entry| entry.1.is_positive()) {
                let pairs = inside.tight.iter_u64_digits().zip(outside.tight.iter_u64_digits());
                if pairs.map(|(a, b)| (a & b).count_ones()).sum::<u32>() < least_common {
                    continue;
                }
                // Two rays span an edge if no third lies on all the boundaries that they share.
                let mut tight = &inside.tight & &outside.tight;
                budget.spend(2 + self.rays.len() as u64 / 8)?;
                if self.rays.iter().filter(|ray| is_subset(&tight, &ray.tight)).nth(2).is_none() {
                    tight.set_bit(self.inequalities, true);
                    let vector = combine(height, &outside.vector, depth, &inside.vector, budget)?;
                    crossings.push(Ray { vector, tight });
                }
            }
        }
        let mut heights = heights.iter();
        self.rays.retain_mut(|ray| {
            heights.next().is_some_and(|height| {
                ray.tight.set_bit(self.inequalities, height.is_zero());
                !height.is_negative()
            })
        });
        self.rays.append(&mut crossings);
        Some(())
    }
}
