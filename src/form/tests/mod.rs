//! Every operation on forms against exact arithmetic.

mod bounds;
mod function;
mod join;
mod last_bit;
mod linear;
mod operand;
mod product;
mod quotient;
mod rounding;
mod space;
mod sum;
mod sum_in_place;
