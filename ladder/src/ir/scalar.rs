//! The machine types, and values of them as zero-extended bits.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scalar {
    /// A byte that is 0 or 1.
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
}

impl Scalar {
    pub fn size(self) -> u32 {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    pub fn bits(self) -> u32 {
        if self == Self::Bool { 1 } else { self.size() * 8 }
    }

    pub fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits())
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    pub fn is_real(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The least and the greatest value of an integer type.
    pub fn limits(self) -> (i128, i128) {
        let all = i128::from(self.mask());
        if self.is_signed() { (-(all / 2) - 1, all / 2) } else { (0, all) }
    }

    pub fn holds(self, value: i128) -> bool {
        let (least, greatest) = self.limits();
        (least..=greatest).contains(&value)
    }

    pub fn integer(self, bits: u64) -> i128 {
        let unused = 64 - self.bits();
        if self.is_signed() {
            i128::from((bits << unused) as i64 >> unused)
        } else {
            i128::from(bits)
        }
    }

    pub fn real(self, bits: u64) -> f64 {
        if self == Self::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
    }

    /// The bits of `value`, wrapped or rounded to this type.
    pub fn encode_integer(self, value: i128) -> u64 {
        match self {
            Self::F32 => (value as f32).to_bits().into(),
            Self::F64 => (value as f64).to_bits(),
            _ => value as u64 & self.mask(),
        }
    }

    /// The bits of `value`, rounded and saturated to this type.
    pub fn encode_real(self, value: f64) -> u64 {
        match self {
            Self::F32 => (value as f32).to_bits().into(),
            Self::F64 => value.to_bits(),
            _ => {
                let (least, greatest) = self.limits();
                self.encode_integer((value.round_ties_even() as i128).clamp(least, greatest))
            }
        }
    }

    /// The bits that every NaN of a real type is stored as.
    pub fn nan(self) -> u64 {
        if self == Self::F32 { 0x7FC0_0000 } else { 0x7FF8 << 48 }
    }

    pub fn canonical(self, bits: u64) -> u64 {
        if self.is_real() && self.real(bits).is_nan() { self.nan() } else { bits }
    }

    pub fn load(self, memory: &[u8], at: usize) -> u64 {
        fn take<const N: usize>(memory: &[u8], at: usize) -> [u8; N] {
            memory.get(at..).and_then(<[u8]>::first_chunk).copied().unwrap_or([0; N])
        }
        match self.size() {
            1 => u8::from_le_bytes(take(memory, at)).into(),
            2 => u16::from_le_bytes(take(memory, at)).into(),
            4 => u32::from_le_bytes(take(memory, at)).into(),
            _ => u64::from_le_bytes(take(memory, at)),
        }
    }

    pub fn store(self, memory: &mut [u8], at: usize, bits: u64) {
        fn put<const N: usize>(memory: &mut [u8], at: usize, bytes: [u8; N]) {
            if let Some(place) = memory.get_mut(at..).and_then(<[u8]>::first_chunk_mut) {
                *place = bytes;
            }
        }
        match self.size() {
            1 => put(memory, at, [bits as u8]),
            2 => put(memory, at, (bits as u16).to_le_bytes()),
            4 => put(memory, at, (bits as u32).to_le_bytes()),
            _ => put(memory, at, bits.to_le_bytes()),
        }
    }
}
