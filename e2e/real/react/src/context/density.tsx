import * as React from 'react';

const Density = React.createContext<{ isCompact: boolean; toggle(): void } | null>(null);

export function DensityProvider({ children }: React.PropsWithChildren) {
  const [isCompact, setCompact] = React.useState(false);
  return <Density value={{ isCompact, toggle: () => setCompact(!isCompact) }}>{children}</Density>;
}

export function useDensity() {
  const density = React.useContext(Density);
  if (!density) throw new Error('useDensity needs a DensityProvider');
  return density;
}
