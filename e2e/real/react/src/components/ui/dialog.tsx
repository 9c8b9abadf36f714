import { X } from 'lucide-react';
import { Dialog as Primitive } from 'radix-ui';
import type { ReactNode } from 'react';

export function Dialog({ trigger, title, children }: { trigger: ReactNode; title: string; children: ReactNode }) {
  return (
    <Primitive.Root>
      <Primitive.Trigger asChild>{trigger}</Primitive.Trigger>
      <Primitive.Portal>
        <Primitive.Overlay className="fixed inset-0 bg-black/40" />
        <Primitive.Content className="fixed top-1/3 left-1/2 w-96 -translate-x-1/2 rounded-lg bg-white p-6">
          <Primitive.Title className="text-lg font-semibold">{title}</Primitive.Title>
          <Primitive.Description asChild>{children}</Primitive.Description>
          <Primitive.Close aria-label="Close" className="absolute top-3 right-3">
            <X size={16} />
          </Primitive.Close>
        </Primitive.Content>
      </Primitive.Portal>
    </Primitive.Root>
  );
}
