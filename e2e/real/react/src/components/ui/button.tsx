import { cva, type VariantProps } from 'class-variance-authority';
import { Slot } from 'radix-ui';
import type { ComponentProps } from 'react';
import { cn } from '@/lib/utils';

const styles = cva('inline-flex items-center gap-2 rounded-md px-3 py-1.5 text-sm font-medium', {
  variants: { tone: { primary: 'bg-brand text-white', quiet: 'border border-slate-300' } },
  defaultVariants: { tone: 'primary' },
});

type Props = ComponentProps<'button'> & VariantProps<typeof styles> & { asChild?: boolean };

export function Button({ tone, asChild, className, ...props }: Props) {
  const Tag = asChild ? Slot.Root : 'button';
  return <Tag className={cn(styles({ tone }), className)} {...props} />;
}
