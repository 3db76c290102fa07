/** Waits for the import of an optional peer dependency, and says what to install if it is missing. */
export async function optionalPackage<Module>(name: string, importing: Promise<Module>): Promise<Module> {
  try {
    return await importing;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new Error(`this reference needs an optional package; run: npm install ${name}`);
  }
}
