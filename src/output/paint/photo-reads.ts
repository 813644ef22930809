export async function photoFiles(names: string[]): Promise<string[]> {
  return names;
}
