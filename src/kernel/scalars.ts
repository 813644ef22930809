// AssemblyScript's number types, so that the host can compile the files that it shares with the kernel.

export {};

declare global {
  type i32 = number;
  type f32 = number;
  type f64 = number;
  type usize = number;
  type bool = boolean;
}
