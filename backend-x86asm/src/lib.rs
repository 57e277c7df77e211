//! The 8086 DOS back end of oedc.
