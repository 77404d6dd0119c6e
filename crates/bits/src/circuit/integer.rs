//! Exact integers. Each has a range, which decides its width, so nothing ever overflows.

use isat3_term::Word;
use rug::Integer;

use super::{Bit, Circuit};

#[derive(Clone, Debug, PartialEq)]
pub struct Int {
    /// In two's complement, lowest first. The last is the sign.
    pub bits: Vec<Bit>,
    pub lowest: Integer,
    pub highest: Integer,
}

impl Int {
    pub fn constant(value: impl Into<Integer>) -> Int {
        let value = value.into();
        Int {
            bits: (0..value.signed_bits().max(1)).map(|place| value.get_bit(place).into()).collect(),
            lowest: value.clone(),
            highest: value,
        }
    }

    /// With the range that the constant bits allow.
    pub fn signed(mut bits: Vec<Bit>) -> Int {
        while matches!(bits[..], [.., below, sign] if below == sign) {
            bits.pop();
        }
        let (mut lowest, mut highest) = (Integer::ZERO, Integer::ZERO);
        let (&sign, rest) = bits.split_last().expect("a sign");
        for (place, &bit) in rest.iter().enumerate() {
            lowest.set_bit(place as u32, bit == Bit::TRUE);
            highest.set_bit(place as u32, bit != Bit::FALSE);
        }
        let [surely, possibly] =
            [sign == Bit::TRUE, sign != Bit::FALSE].map(|negative| Integer::from(negative) << rest.len() as u32);
        Int { lowest: lowest - possibly, highest: highest - surely, bits }
    }

    pub fn unsigned(bits: &[Bit]) -> Int {
        Int::signed([bits, &[Bit::FALSE]].concat())
    }

    /// A number that is known to lie in the range. `bit` is asked for the places that this leaves open, lowest first.
    pub fn within(lowest: Integer, highest: Integer, mut bit: impl FnMut(usize) -> Bit) -> Int {
        let (width, differing) = (lowest.signed_bits().max(highest.signed_bits()).max(1), lowest.clone() ^ &highest);
        let open = if differing < 0 { width } else { differing.significant_bits() };
        let plain = Int::signed(
            (0..width)
                .map(|place| if place < open { bit(place as usize) } else { lowest.get_bit(place).into() })
                .collect(),
        );
        if plain.lowest > highest || plain.highest < lowest {
            plain
        } else {
            Int { lowest: plain.lowest.max(lowest), highest: plain.highest.min(highest), bits: plain.bits }
        }
    }

    /// The same number, wherever it lies in the range.
    pub fn narrowed(&self, lowest: impl Into<Integer>, highest: impl Into<Integer>) -> Int {
        let (lowest, highest) = (lowest.into().max(self.lowest.clone()), highest.into().min(self.highest.clone()));
        Int::within(lowest.min(highest.clone()), highest, |place| self.bit(place))
    }

    pub fn bit(&self, place: usize) -> Bit {
        self.bits[place.min(self.bits.len() - 1)]
    }

    pub fn sign(&self) -> Bit {
        self.bit(usize::MAX)
    }

    pub fn low_bits(&self, count: usize) -> Vec<Bit> {
        (0..count).map(|place| self.bit(place)).collect()
    }

    pub fn as_constant(&self) -> Option<&Integer> {
        Some(&self.lowest).filter(|_| self.lowest == self.highest)
    }

    pub fn value(&self, truth: impl Fn(Bit) -> bool) -> Integer {
        Int::signed(self.bits.iter().map(|&bit| truth(bit).into()).collect()).lowest
    }

    /// `-self - 1`
    pub fn complement(&self) -> Int {
        Int {
            bits: self.bits.iter().map(|&bit| !bit).collect(),
            lowest: !self.highest.clone(),
            highest: !self.lowest.clone(),
        }
    }

    pub fn shifted_up(&self, distance: usize) -> Int {
        Int::within(self.lowest.clone() << distance, self.highest.clone() << distance, |place| {
            place.checked_sub(distance).map_or(Bit::FALSE, |place| self.bit(place))
        })
    }

    /// Rounds down.
    pub fn shifted_down(&self, distance: usize) -> Int {
        Int::within(self.lowest.clone() >> distance, self.highest.clone() >> distance, |place| {
            self.bit(place + distance)
        })
    }

    pub fn wrapped(&self, word: Word) -> Int {
        let (lowest, highest) = word.ends();
        if lowest <= self.lowest && self.highest <= highest {
            self.clone()
        } else {
            Int::within(lowest, highest, |place| self.bit(place))
        }
    }
}

impl Circuit {
    /// Any number in the range.
    pub fn integer_input(&mut self, lowest: Integer, highest: Integer) -> Int {
        let raw = Int::signed(Int::within(lowest.clone(), highest.clone(), |_| self.input()).bits);
        self.confined(&raw, lowest, highest)
    }

    /// Requires the number to lie in the range.
    pub fn confined(&mut self, number: &Int, lowest: Integer, highest: Integer) -> Int {
        let outside = [self.less(number, &Int::constant(&lowest)), self.less(&Int::constant(&highest), number)];
        self.required.extend(outside.map(|bit| !bit));
        number.narrowed(lowest, highest)
    }

    pub fn add_with_carry(&mut self, a: &Int, b: &Int, mut carry: Bit) -> Int {
        let (lowest, highest) = (
            a.lowest.clone() + &b.lowest + i32::from(carry == Bit::TRUE),
            a.highest.clone() + &b.highest + i32::from(carry != Bit::FALSE),
        );
        Int::within(lowest, highest, |place| {
            let inputs = [a.bit(place), b.bit(place), carry];
            carry = self.majority(inputs);
            self.parity(inputs)
        })
    }

    pub fn add(&mut self, a: &Int, b: &Int) -> Int {
        self.add_with_carry(a, b, Bit::FALSE)
    }

    pub fn offset(&mut self, a: &Int, by: i32) -> Int {
        self.add(a, &Int::constant(by))
    }

    pub fn subtract(&mut self, a: &Int, b: &Int) -> Int {
        self.add_with_carry(a, &b.complement(), Bit::TRUE)
    }

    pub fn increment_if(&mut self, condition: Bit, a: &Int) -> Int {
        self.add_with_carry(a, &Int::constant(0), condition)
    }

    pub fn negate_if(&mut self, condition: Bit, a: &Int) -> Int {
        let (flipped, reach) =
            (self.choose(condition, &a.complement(), a), a.lowest.clone().abs().max(a.highest.clone().abs()));
        self.increment_if(condition, &flipped).narrowed(-reach.clone(), reach)
    }

    pub fn absolute(&mut self, a: &Int) -> Int {
        let size = self.negate_if(a.sign(), a);
        size.narrowed(0, &size.highest)
    }

    /// The summands with `true` are subtracted. Their order does not matter, so equal sums share their gates.
    pub fn sum(&mut self, mut summands: Vec<(Int, bool)>) -> Int {
        let mut constant = Integer::ZERO;
        summands.retain(|(summand, negative)| {
            summand.as_constant().map(|value| constant += value.clone() * if *negative { -1 } else { 1 }).is_none()
        });
        summands.sort_by(|a, b| (a.1, a.0.bits.len(), &a.0.bits).cmp(&(b.1, b.0.bits.len(), &b.0.bits)));
        // The 1 of each negation enters as a carry or with the constant, whichever needs no adder of its own.
        let uses_carries = constant == 0;
        let total = summands.iter().fold(Int::constant(0), |total, (summand, negative)| {
            constant += i32::from(*negative && !uses_carries);
            self.add_with_carry(
                &total,
                &if *negative { summand.complement() } else { summand.clone() },
                (*negative && uses_carries).into(),
            )
        });
        self.add(&total, &Int::constant(constant))
    }

    /// `a < b`, or `tie` if they are equal.
    pub fn less_or(&mut self, a: &Int, b: &Int, tie: Bit) -> Bit {
        if a.highest < b.lowest || b.highest < a.lowest {
            return (a.highest < b.lowest).into();
        }
        let below_sign = (0..a.bits.len().max(b.bits.len()) - 1)
            .fold(tie, |so_far, place| self.majority([!a.bit(place), b.bit(place), so_far]));
        self.majority([a.sign(), !b.sign(), below_sign])
    }

    pub fn less(&mut self, a: &Int, b: &Int) -> Bit {
        if a.lowest >= b.highest { Bit::FALSE } else { self.less_or(a, b, Bit::FALSE) }
    }

    pub fn equal(&mut self, a: &Int, b: &Int) -> Bit {
        if a.highest < b.lowest || b.highest < a.lowest {
            return Bit::FALSE;
        }
        let differences: Vec<Bit> =
            (0..a.bits.len().max(b.bits.len())).map(|place| self.xor(a.bit(place), b.bit(place))).collect();
        !self.any(differences)
    }

    pub fn is_nonzero(&mut self, a: &Int) -> Bit {
        !self.equal(a, &Int::constant(0))
    }

    pub fn choose(&mut self, condition: Bit, yes: &Int, no: &Int) -> Int {
        if condition.is_constant() {
            return if condition == Bit::TRUE { yes } else { no }.clone();
        }
        Int::within((&yes.lowest).min(&no.lowest).clone(), (&yes.highest).max(&no.highest).clone(), |place| {
            self.ite(condition, yes.bit(place), no.bit(place))
        })
    }

    pub fn minimum(&mut self, a: &Int, b: &Int) -> Int {
        let is_second = self.less(b, a);
        self.choose(is_second, b, a).narrowed((&a.lowest).min(&b.lowest), (&a.highest).min(&b.highest))
    }

    pub fn maximum(&mut self, a: &Int, b: &Int) -> Int {
        self.minimum(&a.complement(), &b.complement()).complement()
    }

    /// Keeps the length of the row. The distance is not negative.
    pub fn shift_up(&mut self, mut bits: Vec<Bit>, distance: &Int) -> Vec<Bit> {
        for (stage, &is_set) in distance.bits.iter().enumerate() {
            let step = (1usize << stage.min(30)).min(bits.len());
            let shifted = [&vec![Bit::FALSE; step], &bits[..bits.len() - step]].concat();
            bits = self.choose_bits(is_set, &shifted, &bits);
        }
        bits
    }

    /// The lowest bit of the result also says whether any bit was lost. The distance is not negative.
    pub fn shift_down_sticky(&mut self, mut bits: Vec<Bit>, distance: &Int) -> Vec<Bit> {
        for (stage, &is_set) in distance.bits.iter().enumerate().filter(|(_, bit)| **bit != Bit::FALSE) {
            let step = (1usize << stage.min(30)).min(bits.len() - 1);
            let sticky = self.any(bits[..=step].iter().copied());
            let shifted = [&[sticky], &bits[step + 1..], &vec![Bit::FALSE; step]].concat();
            bits = self.choose_bits(is_set, &shifted, &bits);
        }
        bits
    }
}
