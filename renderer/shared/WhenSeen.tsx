import { type ReactNode, useEffect, useRef, useState } from 'react';

interface Props {
  width: number;
  height: number;
  /** Scrolls it into sight. */
  reveal?: boolean;
  children: ReactNode;
}

/** Holds a place of this size, and fills it only while it is in sight. */
export function WhenSeen({ width, height, reveal, children }: Props): ReactNode {
  const place = useRef<HTMLDivElement>(null);
  const [seen, setSeen] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => setSeen(entries.at(-1)!.isIntersecting));
    observer.observe(place.current!);
    return () => observer.disconnect();
  }, []);
  useEffect(() => void (reveal && place.current!.scrollIntoView({ block: 'nearest' })), [reveal]);
  return (
    <div ref={place} style={{ width, height, flex: 'none' }}>
      {seen && children}
    </div>
  );
}
